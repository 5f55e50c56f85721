---The colours of plots and of the HTML page. Readers who confuse red and green tell them apart.
local palette = {}

palette.light = {
  paper = "#ffffff",
  ink = "#1d2430",
  plain = "#4a5568",
  faint = "#9aa4b2",
  grid = "#e6e9ee",
  accent = "#1f5fa8",
  contrast = "#c2570c",
}

---What a page shows in place of each when the reader prefers a dark screen.
palette.dark = {
  paper = "#14181f",
  ink = "#e4e8ee",
  plain = "#aab4c3",
  faint = "#626d7e",
  grid = "#2a313d",
  accent = "#6db1ff",
  contrast = "#f59a57",
}

return palette
