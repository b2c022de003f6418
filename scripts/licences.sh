#!/usr/bin/env bash
# Prints the licences of Go and of every module that is compiled into acscuc.
set -euo pipefail
go=${GO:-go}
{
	echo "go $("$go" env GOROOT)"
	"$go" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/acscuc | sort -u
} | while read -r module dir; do
	for file in "$dir"/{LICEN[SC]E,NOTICE,COPYING}*; do
		[[ ! -f $file ]] || printf '==== %s ====\n\n%s\n\n' "$module" "$(cat "$file")"
	done
done
