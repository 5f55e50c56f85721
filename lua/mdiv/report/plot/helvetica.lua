---Helvetica, which every reader of PDF has: the names of its glyphs, and their widths in
---thousandths of the type's size.
local helvetica = {}

-- stylua: ignore start
---From the space to the tilde.
local ASCII_WIDTHS = {
  278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
  556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
  611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
  667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
  222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
}

---Each letter, and then the letter with the accent, which is about as wide.
local ACCENTED = {
  grave = "AÀEÈIÌOÒUÙaàeèiìoòuù",
  acute = "AÁCĆEÉIÍLĹNŃOÓRŔSŚUÚYÝZŹaácćeéiílĺnńoórŕsśuúyýzź",
  circumflex = "AÂEÊIÎOÔUÛaâeêiîoôuû",
  tilde = "AÃNÑOÕaãnñoõ",
  macron = "AĀEĒIĪOŌUŪaāeēiīoōuū",
  breve = "AĂGĞaăgğ",
  dotaccent = "EĖIİZŻeėzż",
  dieresis = "AÄEËIÏOÖUÜYŸaäeëiïoöuüyÿ",
  ring = "AÅUŮaåuů",
  hungarumlaut = "OŐUŰoőuű",
  caron = "CČDĎEĚLĽNŇRŘSŠTŤZŽcčdďeělľnňrřsštťzž",
  cedilla = "CÇSŞcçsş",
  ogonek = "AĄEĘIĮUŲaąeęiįuų",
  commaaccent = "GĢKĶLĻNŅSȘTȚgģkķlļnņsștț",
  slash = "LŁOØlłoø",
  croat = "DĐdđ",
}

local OTHERS = {
  ["Æ"] = { "AE", 1000 }, ["æ"] = { "ae", 889 }, ["Œ"] = { "OE", 1000 }, ["œ"] = { "oe", 944 },
  ["Ð"] = { "Eth", 722 }, ["ð"] = { "eth", 556 }, ["Þ"] = { "Thorn", 667 },
  ["þ"] = { "thorn", 556 }, ["ß"] = { "germandbls", 611 }, ["ı"] = { "dotlessi", 278 },
  ["–"] = { "endash", 556 }, ["—"] = { "emdash", 1000 }, ["…"] = { "ellipsis", 1000 },
  ["‘"] = { "quoteleft", 222 }, ["’"] = { "quoteright", 222 }, ["§"] = { "section", 556 },
  ["“"] = { "quotedblleft", 333 }, ["”"] = { "quotedblright", 333 }, ["€"] = { "Euro", 556 },
  ["£"] = { "sterling", 556 }, ["¥"] = { "yen", 556 }, ["°"] = { "degree", 400 },
  ["±"] = { "plusminus", 584 }, ["×"] = { "multiply", 584 }, ["−"] = { "minus", 584 },
  ["≤"] = { "lessequal", 549 }, ["≥"] = { "greaterequal", 549 }, ["µ"] = { "mu", 556 },
  ["²"] = { "twosuperior", 333 }, ["³"] = { "threesuperior", 333 },
}
-- stylua: ignore end

---@param character string
---@return integer? width nil for a character that the font lacks
---@return string? name of the glyph, unless the character is ASCII
function helvetica.glyph(character)
  if #character == 1 then
    return ASCII_WIDTHS[character:byte() - 31]
  elseif OTHERS[character] then
    return OTHERS[character][2], OTHERS[character][1]
  end
  for accent, letters in pairs(ACCENTED) do
    local at = letters:find(character, 1, true)
    if at then
      local letter = letters:sub(at - 1, at - 1)
      return helvetica.glyph(letter), letter .. accent
    end
  end
end

return helvetica
