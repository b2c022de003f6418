#!/usr/bin/env bash
# stage.sh DIR PLATFORM lays out an installation: bin/, lib/acscuc/ and share/doc/acscuc/.
# It needs bin/acscuc. The native HiGHS goes in for this machine's platform, and WebAssembly for others.
set -euo pipefail
root=$1 platform=$2 go=${GO:-go}
export GOOS=${platform%/*} GOARCH=${platform#*/} CGO_ENABLED=0
docs=$root/share/doc/acscuc
mkdir -p "$root/bin" "$root/lib/acscuc" "$docs/licences"
"$go" build -trimpath -o "$root/bin/" ./cmd/acscuc

way=wasm
if [[ $platform == "$("$go" env GOHOSTOS)/$("$go" env GOHOSTARCH)" ]]; then
	way=${ACSCUC_HIGHS:-}
fi
library=$(bin/acscuc setup --highs "$way")
library=${library#*ready: }
if [[ $library == *.wasm ]]; then
	install -m 644 "$library" "${library%.wasm}.js" "$root/lib/acscuc/"
	install -m 644 "$(dirname "$library")/LICENSE" "$docs/licences/highs-js.txt"
elif [[ -f $library ]]; then
	install -m 755 "$library" "$root/lib/acscuc/"
	for notice in "$(dirname "$library")"/../share/doc/HIGHS/{LICENSE,AUTHORS}*; do
		[[ ! -f $notice ]] || install -m 644 "$notice" "$docs/licences/highs-$(basename "$notice")"
	done
else
	echo "HiGHS is the system's own $library, and is not copied" >&2
fi

cp -R README.md CONTRIBUTING.md LICENSE NOTICE.md docs "$docs/"
"$(dirname "$0")/licences.sh" >"$docs/licences/go-modules.txt"
