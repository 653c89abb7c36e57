#!/usr/bin/env bash
# Writes share/doc/pimppi: the manual, the licence, and the notices of every Go module that is in the programs.
# Usage: documents.sh FOLDER PROGRAM...
# shellcheck source=packaging/common.bash
source packaging/common.bash

documents=${1:?}/share/doc/pimppi
shift

# Takes a title, a folder, and how deep to look. Modules keep the licences of borrowed parts beside those parts.
notices_of() {
  local files file
  mapfile -t files < <(find "$2/" -maxdepth "$3" -name testdata -prune -o -type f ! -name '*.go' \
    -regextype posix-extended -iregex '.*/((un)?licen[cs]e|copying|notice|patents)[^/]*|.*/[^/]*licenses/[^/]*' -printf '%P\n' | sort)
  ((${#files[@]})) || refuse "$1 has no licence file in $2; find out whether it may be shipped"
  for file in "${files[@]}"; do
    printf '\n======== %s: %s\n\n' "$1" "$file"
    if iconv -f UTF-8 -t UTF-8 "$2/$file" &>/dev/null; then cat "$2/$file"; else iconv -f LATIN1 -t UTF-8 "$2/$file"; fi
  done
}

write_notices() {
  echo "The pimppi programs contain the following, each under its own licence."
  local module version folder
  # Debian's Go keeps its licence outside GOROOT; x/sys has the same one.
  folder=$(go env GOROOT)
  [[ -e $folder/LICENSE ]] || folder=$(go list -m -f '{{.Dir}}' golang.org/x/sys)
  notices_of "Go $(go env GOVERSION)" "$folder" 1
  go version -m "$@" | awk '$1 == "dep" { print $2, $3 }' | sort -u | while read -r module version; do
    folder=$(go list -m -f '{{.Dir}}' "$module")
    notices_of "$module $version" "$folder" 9
  done
}

rm -rf "$documents"
mkdir -p "$documents"
cp -r --no-preserve=mode LICENSE NOTICE CITATION.cff ./*.md docs "$documents"
write_notices "$@" >"$documents/THIRD_PARTY_NOTICES"
