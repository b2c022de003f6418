package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// stamp is what a row says of its time. Any part may be missing.
type stamp struct {
	date   time.Time // midnight UTC, or zero
	clock  *time.Duration
	offset *time.Duration // from UTC
	number *int
	// length is that of a range such as 14:00-15:00, or else 0.
	length time.Duration
}

var (
	clockText  = regexp.MustCompile(`(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\b\.?)?|\s*([ap])\.?m\b\.?)`)
	dottedText = regexp.MustCompile(`(^|\s)(\d{1,2})\.(\d\d)$`)
	offsetText = regexp.MustCompile(`^(?:z|utc|gmt)?([-+])(\d{1,2}):?(\d\d)?$`)
	// restText is the end of a range, or the name of a zone.
	restText  = regexp.MustCompile(`^(\([a-z]+\)\s*|[a-z]{3,4}\s+)?((-|–|to)\s*\d.*|[a-z]*|\*)$`)
	dateWords = regexp.MustCompile(`[a-z]+|\d+`)
)

// parseStamp reads a date, a time of day, or both. dayFirst settles dates such as 1/3/2026.
func parseStamp(text string, dayFirst bool) (s stamp, ok bool) {
	text = dottedText.ReplaceAllString(strings.ToLower(strings.Join(strings.Fields(text), " ")), "$1$2:$3")
	at := clockText.FindStringSubmatchIndex(text)
	if at == nil {
		s.date, ok = parseDate(text, dayFirst)
		return s, ok
	}
	before, rest := text[:at[0]], strings.TrimSpace(text[at[1]:])
	s.clock = parseClock(clockText.FindStringSubmatch(text))
	if s.clock == nil {
		return s, false
	}
	if before == "" {
		s.date, ok = parseDate(rest, dayFirst)
		if ok {
			return s, true
		}
	} else if s.date, ok = parseDate(before, dayFirst); !ok {
		return s, false
	}
	switch parts := offsetText.FindStringSubmatch(rest); {
	case rest == "z" || rest == "utc" || rest == "gmt":
		s.offset = new(time.Duration(0))
	case parts != nil && (before != "" || parts[1] == "+"):
		s.offset = new(time.Duration(atoi(parts[1]+"1")*(60*atoi(parts[2])+atoi(parts[3]))) * time.Minute)
	}
	if end := clockText.FindStringSubmatch(rest); end != nil && s.offset == nil && parseClock(end) != nil {
		s.length = (*parseClock(end) - *s.clock + day) % day
	}
	return s, s.offset != nil || restText.MatchString(rest)
}

func parseClock(parts []string) *time.Duration {
	hour, minute, second := atoi(parts[1]), atoi(parts[2]), atoi(parts[3])
	if half := parts[4] + parts[5]; half != "" {
		if hour > 12 {
			return nil
		}
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	clock := (time.Duration(3600*hour+60*minute+second) * time.Second).Round(time.Minute)
	if minute > 59 || second > 59 || clock > day {
		return nil
	}
	return &clock
}

// Date reads a date in any spelling that leaves no doubt which is the day and which the month.
func Date(text string) (time.Time, bool) {
	a, dayFirst := parseStamp(text, true)
	b, monthFirst := parseStamp(text, false)
	if !dayFirst {
		a = b
	}
	return a.date, (dayFirst || monthFirst) && !a.date.IsZero() && (!monthFirst || a.date.Equal(b.date))
}

func parseDate(text string, dayFirst bool) (time.Time, bool) {
	var numbers []string
	month := 0
	for _, word := range dateWords.FindAllString(text, -1) {
		if word[0] <= '9' {
			numbers = append(numbers, word)
		} else if named, err := time.Parse("Jan", word[:min(len(word), 3)]); err == nil {
			month = int(named.Month())
		}
	}
	if len(numbers) == 1 && len(numbers[0]) == len("20060102") {
		numbers = []string{numbers[0][:4], numbers[0][4:6], numbers[0][6:]}
	}
	var year, dayOfMonth int
	switch {
	case len(numbers) == 2 && month > 0 && len(numbers[0]) == 4:
		year, dayOfMonth = atoi(numbers[0]), atoi(numbers[1])
	case len(numbers) == 2 && month > 0:
		dayOfMonth, year = atoi(numbers[0]), atoi(numbers[1])
	case len(numbers) != 3 || month > 0:
		return time.Time{}, false
	case len(numbers[0]) == 4:
		year, month, dayOfMonth = atoi(numbers[0]), atoi(numbers[1]), atoi(numbers[2])
	case dayFirst || strings.Count(text, ".") >= 2:
		dayOfMonth, month, year = atoi(numbers[0]), atoi(numbers[1]), atoi(numbers[2])
	default:
		month, dayOfMonth, year = atoi(numbers[0]), atoi(numbers[1]), atoi(numbers[2])
	}
	if year < 100 {
		year += 2000
	}
	date := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	return date, year < 10000 && int(date.Month()) == month && date.Day() == dayOfMonth
}

// serialText spells out a spreadsheet's count of days, or Unix time.
func serialText(x float64, from1904, withClock bool) string {
	const firstUnixTime, firstDate = 1e8, 366
	epoch, layout := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), time.DateOnly
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	switch {
	case x > firstUnixTime:
		return time.Unix(int64(x), 0).UTC().Format(time.RFC3339)
	case x < firstDate:
		layout = "15:04"
	case withClock:
		layout = time.DateTime
	}
	days, part := math.Modf(x)
	return epoch.AddDate(0, 0, int(days)).Add(time.Duration(part * float64(day))).Round(time.Minute).Format(layout)
}

// atoi gives 0 for no digits.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
