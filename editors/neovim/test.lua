-- Edits the bundled drone in a headless Neovim, with the set-up that the manual gives.
-- usage, with `abd` on the PATH: nvim --clean --headless -l editors/neovim/test.lua

assert(vim.fn.executable("abd") == 1, "abd is not on the PATH")

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
local project = vim.fn.tempname()
vim.fn.mkdir(project, "p")
vim.fn.writefile({ 'paths = ["."]' }, project .. "/abd.toml")
local drone = vim.fn.readfile(here .. "/../../theories/drone.sysml")
vim.fn.writefile(drone, project .. "/drone.sysml")

---Waits until what the editor shows has some text, or has none of it.
---@param shown fun(): string
---@param wanted string
---@param is_gone? boolean
local function expect(shown, wanted, is_gone)
  local function is_met()
    return (shown():find(wanted, 1, true) == nil) == (is_gone == true)
  end
  -- `shown` may wait too, which keeps the timer of an outer `vim.wait` from running out.
  local deadline = os.time() + 60
  while not is_met() do
    assert(os.time() < deadline, ("waited for %q in:\n%s"):format(wanted, shown()))
    vim.wait(10)
  end
end

local function diagnostics()
  local lines = {}
  for _, found in ipairs(vim.diagnostic.get(0)) do
    local marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})
    local severity = vim.diagnostic.severity[found.severity]
    lines[#lines + 1] = ("%s %s <%s>"):format(severity, found.code, marked[1])
  end
  return table.concat(lines, "\n")
end

local function hints()
  local lines = {}
  for _, found in ipairs(vim.lsp.inlay_hint.get({ bufnr = 0 })) do
    lines[#lines + 1] = ("%d: %s"):format(found.inlay_hint.position.line + 1, found.inlay_hint.label)
  end
  return table.concat(lines, "\n")
end

local function current_line()
  return vim.api.nvim_get_current_line()
end

---Puts the cursor on the last character of some text.
---@param text string
local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\V]] .. text, "ce") > 0, text)
end

---@param method vim.lsp.protocol.Method.ClientToServer.Request
---@return fun(): string
local function answer(method)
  return function()
    local position = vim.lsp.util.make_position_params(0, "utf-16")
    return vim.inspect(vim.lsp.buf_request_sync(0, method, position, 120000))
  end
end

dofile(here .. "/abd.lua")
vim.cmd.edit(project .. "/drone.sysml")
expect(diagnostics, "WARN claim/open <satisfy takeOffMass>")
expect(hints, "21: 15 to 16 parts, mass 1.702 to 2.022 kg")
expect(hints, "28: proved")

vim.cmd([[%s/Battery\[2..3\]/Battery[3]/]])
expect(diagnostics, "ERROR claim/refuted <satisfy takeOffMass>")
vim.cmd([[%s/Battery\[3\]/Battery[2]/]])
expect(hints, "29: proved")
expect(diagnostics, "claim/", true)

go_to("sum(batt")
expect(answer("textDocument/hover"), "count 2; each has mass 320 g")
vim.lsp.buf.definition()
expect(current_line, "part batteries : Battery[2];")

go_to("part def Battery")
vim.lsp.buf.references(nil, {
  on_list = function(list)
    vim.b.references = ("%d places"):format(#list.items)
  end,
})
expect(function()
  return vim.b.references or ""
end, "2 places")

go_to("+ camera.m")
expect(answer("textDocument/completion"), 'label = "mass"')
expect(answer("textDocument/documentSymbol"), 'name = "Propeller"')

-- Neovim counts bytes, and the rocket is four bytes and two units of UTF-16.
vim.cmd([[%s#part camera : Camera#/* 🚀 */ part camera : Camra#]])
expect(diagnostics, "ERROR unresolved <Camra>")
go_to("Camra")
vim.lsp.buf.code_action({ apply = true })
expect(current_line, "/* 🚀 */ part camera : Camera;")
expect(diagnostics, "ERROR", true)

assert(vim.deep_equal(vim.fn.readfile(project .. "/drone.sysml"), drone), "nothing was saved")
print("Neovim: ok\n")
