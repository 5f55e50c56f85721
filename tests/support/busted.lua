-- busted's own command, for an interpreter of our choice.
require("busted.runner")({ standalone = false })
