package matpower

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

// matWriter builds the elements of a MAT-file of level 5.
type matWriter struct{ order binary.ByteOrder }

func (w matWriter) element(kind uint32, data any) []byte {
	body, _ := binary.Append(nil, w.order, data)
	tag, _ := binary.Append(nil, w.order, []uint32{kind, uint32(len(body))})
	if kind == 15 {
		return append(tag, body...)
	}
	return slices.Concat(tag, body, make([]byte, -len(body)&7))
}

func (w matWriter) array(class uint32, name string, rows, cols int, parts ...[]byte) []byte {
	head := slices.Concat(w.element(6, []uint32{class, 0}), w.element(5, []int32{int32(rows), int32(cols)}),
		w.element(1, []byte(name)))
	return w.element(14, append(head, slices.Concat(parts...)...))
}

func (w matWriter) matrix(rows ...[]float64) []byte {
	var values []float64
	for col := range rows[0] {
		for _, row := range rows {
			values = append(values, row[col])
		}
	}
	return w.array(6, "", len(rows), len(rows[0]), w.element(9, values))
}

// twoBuses has one more field, of some name and the value 0.04.
func (w matWriter) twoBuses(extra string, packed bool) string {
	names := fmt.Sprintf("%-16s%-16s%-16s%-16s%-16s%-16s%-16s", "version", "baseMVA", "bus", "gen", "branch",
		"bus_name", extra)
	name := func(letter uint16) []byte { return w.array(4, "", 1, 1, w.element(4, []uint16{letter})) }
	mpc := w.array(2, "mpc", 1, 1, w.element(5, []int32{16}),
		w.element(1, []byte(strings.ReplaceAll(names, " ", "\x00"))),
		w.array(4, "", 1, 1, w.element(16, []byte("2"))), w.array(6, "", 1, 1, w.element(2, []byte{100})),
		w.matrix([]float64{1, 3, 0, 0, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9},
			[]float64{2, 1, 50, 5, 0, 0, 1, 1, 0, 138, 1, 1.1, 0.9}),
		w.matrix([]float64{1, 50, 0, 40, -40, 1, 100, 1, 90, 0}),
		w.matrix([]float64{1, 2, 0, 0.1, 0, 60, 0, 0, 2, 0, 1}),
		w.array(1, "", 2, 1, name('Å'), name('B')), w.matrix([]float64{0.04}))
	if packed {
		var deflated bytes.Buffer
		packer := zlib.NewWriter(&deflated)
		_, _ = packer.Write(mpc)
		_ = packer.Close()
		mpc = w.element(15, deflated.Bytes())
	}
	marks, _ := binary.Append(nil, w.order, []uint16{0x100, 'M'<<8 | 'I'})
	return fmt.Sprintf("%-124s%s%s", "MATLAB 5.0 MAT-file", marks, mpc)
}

func TestAMATFileReadsLikeItsText(t *testing.T) {
	want := testenv.Must(Parse("x.m", `mpc.version = '2'; mpc.baseMVA = 100; mpc.bus_name = {'Å'; 'B'};
		mpc.bus = [1 3 0 0 0 0 1 1 0 138 1 1.1 0.9; 2 1 50 5 0 0 1 1 0 138 1 1.1 0.9];
		mpc.gen = [1 50 0 40 -40 1 100 1 90 0]; mpc.branch = [1 2 0 0.1 0 60 0 0 2 0 1];`))(t).Network
	want.Branches[0].EndShunts = [2]complex128{0.005, 0.02}
	for _, text := range []string{matWriter{binary.LittleEndian}.twoBuses("branch_g", true),
		matWriter{binary.BigEndian}.twoBuses("branch_g", false)} {
		if got := testenv.Must(Read(testenv.Write(t, "x.mat", text)))(t); !reflect.DeepEqual(got.Network, want) ||
			got.Warnings != nil {
			t.Errorf("got %+v with %q, want %+v", got.Network, got.Warnings, want)
		}
	}
}

func TestMATFilesThatAreRefused(t *testing.T) {
	whole := matWriter{binary.LittleEndian}.twoBuses("svc", false)
	for text, want := range map[string]string{
		whole: "mpc.svc: this equipment of pandapower's is not modelled", whole[:len(whole)-9]: "cut off",
		whole[:60]:                              "cut off",
		strings.Replace(whole, "5.0", "7.3", 1): "save it with -v7",
	} {
		if _, err := Read(testenv.Write(t, "x.mat", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzMAT(f *testing.F) {
	w := matWriter{binary.LittleEndian}
	testenv.FuzzFile(f, func(_ *testing.T, path string) error {
		_, err := Read(path)
		return err
	}, w.twoBuses("branch_g", false), w.twoBuses("x", true))
}
