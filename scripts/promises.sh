#!/usr/bin/env bash
# Fails if an exported name or a flag of the release is gone or has changed.
set -euo pipefail
cd "$(dirname "$0")/.."
release=9d09744 go=${GO:-go}
if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
	echo "The promises are not checked: this copy has no history back to $release." >&2
	exit 0
fi
old=$(mktemp -d)
trap 'rm -rf "$old"' EXIT
git archive "$release" | tar -x -C "$old"
module=$("$go" list -m)
(cd "$old" && apidiff -m -w api "$module" 2>/dev/null && "$go" build -o acscuc ./cmd/acscuc)
"$go" build -o "$old/current" ./cmd/acscuc

# flags BINARY lists each of the release's commands with each of its flags.
flags() {
	for command in "" $("$old/acscuc" --help | sed -nE 's/^  ([a-z]+)  +[a-z].*/\1/p'); do
		"$1" ${command:+"$command"} --help | sed -nE "s/^ +(-[a-z], )?(--[a-z-]+).*/acscuc $command \1\2/p"
	done | sort -u
}

broken=$(apidiff -m -incompatible "$old/api" "$module" 2>/dev/null)
gone=$(comm -23 <(flags "$old/acscuc") <(flags "$old/current"))
if [[ -n $broken$gone ]]; then
	printf 'Not as in %s:\n%s\n%s\n' "$release" "$broken" "$gone" >&2
	exit 1
fi
echo "The exported names and the $(flags "$old/acscuc" | wc -l) flags of $release are kept."
