// Package version names this build of acscuc.
package version

import "runtime/debug"

const release = "0.1.0"

// String returns the release, with the commit if the build recorded it.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return release + "+" + setting.Value[:min(12, len(setting.Value))]
			}
		}
	}
	return release
}
