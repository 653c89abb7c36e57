#compdef pimppi
_pimppi() {
  local -a found=(${(f)"$(pimppi completion --line="${words[1,CURRENT]}" 2>/dev/null)"})
  (( $#found )) || { compset -P '*='; _files; return }
  compadd -- ${found:#*=}
  compadd -S '' -- ${(M)found:#*=}
}
if [[ $funcstack[1] == _pimppi ]]; then _pimppi; else compdef _pimppi pimppi; fi
