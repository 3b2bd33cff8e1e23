"""MultiStart and GlobalSearch: `starts` chooses the points, `runs` solves from each, and users hold `objects`."""
