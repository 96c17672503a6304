-- Does in g.ll1 what a person would, with Neovim's own commands. An error ends it with status 1.

local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function await(what, has_happened)
  assert(vim.wait(120000, has_happened, 20), "waited in vain for " .. what .. " in:\n" .. text())
end

local function session()
  vim.cmd("edit g.ll1")
  await("the conflict", function() return #vim.diagnostic.get(0) > 0 end)
  local conflict = vim.diagnostic.get(0)[1]
  assert(conflict.message:find("are ambiguous"), conflict.message)

  vim.api.nvim_win_set_cursor(0, { conflict.lnum + 1, conflict.col })
  vim.ui.select = function(choices, _, choose) choose(choices[1], 1) end
  vim.lsp.buf.code_action()
  await("the fix", function() return text():find("precedence") end)
  await("the conflict to go", function() return #vim.diagnostic.get(0) == 0 end)

  vim.fn.search("pub \\zssum")
  vim.lsp.buf.rename("total")
  await("the new name", function() return text():find("pub total") end)
  vim.cmd("write")
end

local is_done, cause = pcall(session)
if not is_done then io.stderr:write(cause) end
vim.cmd(is_done and "quitall!" or "cquit")
