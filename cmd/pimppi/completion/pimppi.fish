complete --command pimppi --arguments '(pimppi completion --line=(commandline --current-process --cut-at-cursor) 2>/dev/null)'
