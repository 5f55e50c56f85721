---Writes out a crossing such as age*age with the powers that its author expected. As a term,
---age:age is only age.
local expression = require("mdiv.formula.expression")
local list = require("mdiv.list")
local parser = require("mdiv.formula.parser")
local place = require("mdiv.formula.place")

local powers = {}

local MOST_PRODUCTS = 1000

---@alias mdiv.Product { text: string, repeats: boolean }[] what is multiplied

---@param product mdiv.Product
---@return string text such as "I(age^2):factor(g)"
---@return string key the same in any order
local function spell(product)
  local texts = {}
  for i, same in ipairs(list.group(product, "text")) do
    texts[i] = same[2] and same[1].repeats and ("I(%s^%d)"):format(same.key, #same) or same.key
  end
  local text = table.concat(texts, ":")
  table.sort(texts)
  return text, table.concat(texts, ":")
end

---@param product mdiv.Product
---@return string
local function key_of(product)
  return (select(2, spell(product)))
end

---@param node mdiv.Node g[x] or g[[x]]
---@param is_number (fun(name: mdiv.Node): boolean)?
---@return string
local function spell_slopes(node, is_number)
  local slopes = {}
  for i = 2, #node.operands do
    slopes[i - 1] = powers.spell(node.operands[i], is_number)
  end
  local format = node.value == "[" and "%s[%s]" or "%s[[%s]]"
  return format:format(place.text(node.operands[1]), table.concat(slopes, ", "))
end

---@param node mdiv.Node
---@param is_number (fun(name: mdiv.Node): boolean)? all are, without it
---@return mdiv.Product[]
local function products_of(node, is_number)
  local inner = parser.unwrap(node)
  local adds, joins = parser.only_adds(inner), inner.level == "colon"
  if not adds and not joins and inner.level ~= "product" then
    local last = inner.kind == "chain" and inner.operands[#inner.operands] or inner
    if last.kind == "index" then
      local crossed = inner.source.text:sub(inner.from, last.from - 1) -- the a^ of a^b[x]
      return { { { text = crossed .. spell_slopes(last, is_number), repeats = false } } }
    end
    local repeats = inner.kind == "name" and (not is_number or is_number(inner))
      or inner.kind == "call" and not expression.makes_terms(inner.value)
    return { { { text = place.text(node), repeats = repeats } } }
  end
  local products = products_of(inner.operands[1], is_number)
  for i = 2, #inner.operands do
    local right = products_of(inner.operands[i], is_number)
    local all = joins and {} or list.join(products, right)
    for _, a in ipairs(adds and {} or products) do
      for _, b in ipairs(#all <= MOST_PRODUCTS and right or {}) do
        all[#all + 1] = list.join(a, b)
      end
    end
    products = list.unique(all, key_of)
  end
  return products
end

---A list that is cut short is longer than any hint that is shown.
---@param node mdiv.Node an entry of a sum
---@param is_number (fun(name: mdiv.Node): boolean)? all are, without it
---@return string
function powers.spell(node, is_number)
  local texts = {}
  for i, product in ipairs(products_of(node, is_number)) do
    texts[i] = spell(product)
  end
  return table.concat(texts, " + ")
end

return powers
