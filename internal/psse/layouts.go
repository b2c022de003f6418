package psse

import (
	"fmt"
	"strings"
)

// layout is the fields of each line of a record, under their names in RAWX. A line must reach the field that is
// marked with "!". Fields after the last that is read are not listed.
type layout struct {
	columns columns
	lines   []lineLayout
}

type lineLayout struct {
	names []string
	least int
}

func newLayout(lines ...string) layout {
	l, place := layout{columns: columns{}}, 0
	for _, text := range lines {
		line := lineLayout{names: strings.Fields(text)}
		for i, marked := range line.names {
			name, needed := strings.CutSuffix(marked, "!")
			if needed {
				line.least = i + 1
			}
			line.names[i], l.columns[name] = name, place
			place++
		}
		l.lines = append(l.lines, line)
	}
	return l
}

// numbered repeats some names for 1 to count, with the number in place of #.
func numbered(names string, count int) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(" " + suffixed(names, i+1) + " ")
	}
	return text.String()
}

func suffixed(names string, suffix any) string {
	return strings.ReplaceAll(names, "#", fmt.Sprint(suffix))
}

// sectionsOf returns the tables of a version's RAW file in their order.
func sectionsOf(version int) []string {
	const (
		middle = " transformer area twotermdc vscdc "
		last   = " impcor ntermdc msline zone iatrans owner facts "
	)
	switch version {
	case 30:
		return strings.Fields("bus load generator acline" + middle + "swshunt" + last)
	case 32:
		return strings.Fields("bus load fixshunt generator acline" + middle + last + "swshunt gne")
	case 33:
		return strings.Fields("bus load fixshunt generator acline" + middle + last + "swshunt gne indmach")
	default:
		return strings.Fields("bus load fixshunt generator acline sysswd" + middle + last + "swshunt gne indmach sub")
	}
}

// layoutsOf returns the layouts of a version's tables. A table that has none is skipped.
func layoutsOf(version int) map[string]layout {
	since := func(first int, names string) string {
		if version < first {
			return " "
		}
		return " " + names + " "
	}
	before := func(first int, names string) string {
		if version >= first {
			return " "
		}
		return " " + names + " "
	}
	ratings := 3
	if version >= 34 {
		ratings = 12
	}
	winding := "windv#! nomv# ang#" + strings.ReplaceAll(numbered("wdg@rate#", ratings), "@", "#") +
		"cod# cont#" + since(35, "node#") + "rma# rmi# vma# vmi# ntp# tab#"
	converter := "ip# nb# anmx# anmn# rc# xc# ebas#! tr# tap#"
	vsc := "ibus# type# mode# dcset#! acset# aloss# bloss# minloss# smax# imax# pwf# maxq# minq# vsreg#"
	return map[string]layout{
		"bus": newLayout("ibus name baskv ide!" + before(32, "gl bl") + "area zone" + since(32, "owner") + "vm va" +
			before(32, "owner") + since(33, "nvhi nvlo evhi evlo")),
		"load": newLayout("ibus loadid stat area zone pl ql! ip iq yp yq owner" +
			since(34, "scale intrpt dgenp dgenq dgenm")),
		"fixshunt": newLayout("ibus shntid stat gl bl!"),
		"generator": newLayout("ibus machid pg qg qt qb vs! ireg" + since(35, "nreg") +
			"mbase zr zx rt xt gtap stat rmpct pt pb" +
			since(35, "baslod") + numbered("o# f#", 4) + since(32, "wmod wpf")),
		"acline": newLayout("ibus jbus ckt rpu xpu! bpu" + since(34, "name") + numbered("rate#", ratings) +
			"gi bi gj bj stat"),
		"sysswd": newLayout("ibus jbus ckt xpu!" + numbered("rate#", ratings) + "stat nstat met stype name"),
		"transformer": newLayout(
			"ibus jbus kbus ckt! cw cz cm mag1 mag2 nmet name stat"+numbered("o# f#", 4)+since(33, "vecgrp")+
				since(34, "zcod"),
			"r1_2 x1_2! sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1 vmstar anstar",
			suffixed(winding, 1), suffixed(winding, 2), suffixed(winding, 3)),
		"twotermdc": newLayout("name mdc rdc setvl vschd! vcmod rcomp", suffixed(converter, "r"),
			suffixed(converter, "i")),
		"vscdc":       newLayout("name mdc rdc!", suffixed(vsc, 1), suffixed(vsc, 2)),
		"impcor":      newLayout("itable tap refact imfact"),
		"ntermdc":     newLayout("name nconv ndcbs ndcln! mdc vconv vcmod vconvn"),
		"ntermdcconv": newLayout("name ib nbrdg angmx angmn rc xc ebas tr tap tpmx tpmn tstp setvl!"),
		"msline":      newLayout("ibus jbus mslid" + since(32, "met") + numbered("dum#", 9)),
		"facts": newLayout("name ibus jbus mode! pdes qdes vset shmx trmx vtmn vtmx vsmx imx linx rmpct owner " +
			"set1 set2 vsref" +
			since(32, "fcreg")),
		"swshunt": newLayout("ibus" + since(35, "shntid") + "modsw" + since(32, "adjm stat") + "vswhi vswlo swreg" +
			since(35, "nreg") +
			"rmpct rmidnt binit!" + numbered(since(35, "s#")+"n# b#", maxBlocks)),
		"gne":     newLayout("name model nterm bus1"),
		"indmach": newLayout("ibus imid stat sc dc area zone owner tc bc mbase ratekv pcode pset!"),
		"subswd":  newLayout("inode jnode swdid name type stat"),
	}
}
