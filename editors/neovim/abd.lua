vim.filetype.add({ extension = { sysml = "sysml", kerml = "kerml", abd = "abd" } })
vim.lsp.config("abd", {
  cmd = { "abd", "lsp" },
  filetypes = { "sysml", "kerml", "abd" },
  root_markers = { "abd.toml", ".git" },
})
vim.lsp.enable("abd")
vim.lsp.inlay_hint.enable()
