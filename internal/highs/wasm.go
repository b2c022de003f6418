package highs

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tetratelabs/wazero"
	wasm "github.com/tetratelabs/wazero/api"
)

const (
	wasmFile, wasmScript = "highs.wasm", "highs.js"
	wasmPage             = 1 << 16
	// A module that has grown past keptBytes is not used again.
	keptBytes = 128 << 20
	// The module can call nothing back but its clock. So every run has a time limit, and an interrupt
	// moves the clock past it.
	endlessSeconds = 1e8
	// mostSkewSeconds still fits the clock's signed nanoseconds.
	mostSkewSeconds = 9e9
)

// The build's names are minified, and its script maps them.
var (
	exportedAs  = regexp.MustCompile(`Module\["_(\w+)"\]=wasmExports\["([\w$]+)"\]`)
	importTable = regexp.MustCompile(`wasmImports=\{([^}]*)\}`)
	constructor = regexp.MustCompile(`wasmExports\["([\w$]+)"\]\(\)`)
)

// engine is the compiled module. A module has one thread, so each Highs object gets one of its own.
type engine struct {
	runtime  wazero.Runtime
	compiled wazero.CompiledModule
	exports  map[string]string
	start    string

	objects sync.Map // of *sandbox, by handle
	handles atomic.Uintptr
	mutex   sync.Mutex
	idle    []*sandbox
}

// sandbox is one instance of the module. It can reach no file, and nothing of the process.
type sandbox struct {
	*engine
	ctx       context.Context
	module    wasm.Module
	functions map[string]wasm.Function
	object    uint64
	// trap is nil until it has failed, after which every call does.
	trap error
	// line is that of the run under way.
	line *lifeline
	skew float64
}

type sandboxKey struct{}

// bindWasm compiles the module at a path, or takes that from the user's cache.
func bindWasm(path string) (*api, error) {
	code, err := os.ReadFile(path)
	script, scriptErr := os.ReadFile(filepath.Join(filepath.Dir(path), wasmScript))
	if err := errors.Join(err, scriptErr); err != nil {
		return nil, err
	}
	imports, start := importTable.FindSubmatch(script), constructor.FindSubmatch(script)
	if imports == nil || start == nil {
		return nil, fmt.Errorf("%s is not the script of the npm package highs", wasmScript)
	}
	ctx, config := context.Background(), wazero.NewRuntimeConfig()
	if dir, err := cacheDir("compiled"); err == nil {
		if cache, err := wazero.NewCompilationCacheWithDir(dir); err == nil {
			config = config.WithCompilationCache(cache)
		}
	}
	e := &engine{runtime: wazero.NewRuntimeWithConfig(ctx, config), exports: map[string]string{}, start: string(start[1])}
	for _, match := range exportedAs.FindAllSubmatch(script, -1) {
		e.exports[string(match[1])] = string(match[2])
	}
	e.compiled, err = e.runtime.CompileModule(ctx, code)
	if err != nil {
		return nil, err
	}
	return e.api(), e.provideImports(ctx, string(imports[1]))
}

func (e *engine) provideImports(ctx context.Context, table string) error {
	meanings := map[string]string{}
	for entry := range strings.SplitSeq(table, ",") {
		short, long, _ := strings.Cut(entry, ":")
		meanings[short] = strings.TrimLeft(long, "_")
	}
	var host wazero.HostModuleBuilder
	for _, wanted := range e.compiled.ImportedFunctions() {
		module, name, _ := wanted.Import()
		if host == nil {
			host = e.runtime.NewHostModuleBuilder(module)
		}
		host.NewFunctionBuilder().WithGoModuleFunction(hostFunction(meanings[name]), wanted.ParamTypes(),
			wanted.ResultTypes()).Export(name)
	}
	if host == nil {
		return errors.New("the module is not that of the npm package highs")
	}
	_, err := host.Instantiate(ctx)
	return err
}

var wasmEpoch = time.Now()

// hostFunction gives a clock, memory and an empty environment. Anything else traps.
func hostFunction(name string) wasm.GoModuleFunc {
	seconds := func(ctx context.Context) float64 {
		s := ctx.Value(sandboxKey{}).(*sandbox)
		if s.line != nil {
			s.line.heard.Store(true)
		}
		// One jump would be lost if it came before HiGHS noted its start.
		if s.line != nil && s.line.stop.Load() {
			s.skew = min(s.skew+2*endlessSeconds, mostSkewSeconds)
		}
		return time.Since(wasmEpoch).Seconds() + s.skew
	}
	switch name {
	case "emscripten_get_now", "emscripten_date_now":
		return func(ctx context.Context, _ wasm.Module, stack []uint64) {
			stack[0] = wasm.EncodeF64(1e3 * seconds(ctx))
		}
	case "clock_time_get":
		return func(ctx context.Context, m wasm.Module, stack []uint64) {
			m.Memory().WriteUint64Le(uint32(stack[2]), uint64(1e9*seconds(ctx)))
			stack[0] = 0
		}
	case "emscripten_resize_heap":
		return func(_ context.Context, m wasm.Module, stack []uint64) {
			stack[0] = map[bool]uint64{true: 1}[grow(m.Memory(), uint32(stack[0]))]
		}
	case "environ_sizes_get":
		return func(_ context.Context, m wasm.Module, stack []uint64) {
			m.Memory().WriteUint32Le(uint32(stack[0]), 0)
			m.Memory().WriteUint32Le(uint32(stack[1]), 0)
			stack[0] = 0
		}
	case "environ_get", "tzset_js":
		return func(_ context.Context, _ wasm.Module, stack []uint64) { stack[0] = 0 }
	}
	return func(context.Context, wasm.Module, []uint64) { panic("HiGHS called " + name) }
}

// grow takes a quarter more memory at once, or near the module's limit only as much as is needed.
func grow(memory wasm.Memory, bytes uint32) bool {
	have, want := memory.Size()/wasmPage, uint32((uint64(bytes)+wasmPage-1)/wasmPage)
	needed := max(want, have) - have
	if _, grown := memory.Grow(max(needed, have/4)); grown {
		return true
	}
	_, grown := memory.Grow(needed)
	return grown
}

func (e *engine) create() handle {
	var s *sandbox
	e.mutex.Lock()
	if last := len(e.idle) - 1; last >= 0 {
		s, e.idle = e.idle[last], e.idle[:last]
	}
	e.mutex.Unlock()
	if s == nil {
		s = &sandbox{engine: e, functions: map[string]wasm.Function{}}
		s.ctx = context.WithValue(context.Background(), sandboxKey{}, s)
		var err error
		s.module, err = e.runtime.InstantiateModule(s.ctx, e.compiled,
			wazero.NewModuleConfig().WithName("").WithStartFunctions(e.start))
		if err != nil {
			return 0
		}
	}
	s.object = s.call("Highs_create")
	if s.trap != nil {
		return 0
	}
	h := handle(e.handles.Add(1))
	e.objects.Store(h, s)
	return h
}

func (e *engine) sandboxOf(h handle) *sandbox {
	s, _ := e.objects.Load(h)
	return s.(*sandbox)
}

func (e *engine) destroy(h handle) {
	s := e.sandboxOf(h)
	e.objects.Delete(h)
	s.call("Highs_destroy", s.object)
	if s.trap != nil || s.skew > 0 || s.module.Memory().Size() > keptBytes {
		_ = s.module.Close(s.ctx)
		return
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.idle = append(e.idle, s)
}

func (s *sandbox) call(name string, args ...uint64) uint64 {
	if s.functions[name] == nil {
		s.functions[name] = s.module.ExportedFunction(s.exports[name])
	}
	if s.trap == nil && s.functions[name] == nil {
		s.trap = fmt.Errorf("the module has no function %s", name)
	}
	if s.trap != nil {
		return wasm.EncodeI32(callFailed)
	}
	results, err := s.functions[name].Call(s.ctx, args...)
	if err != nil {
		s.trap = fmt.Errorf("WebAssembly trapped in %s: %w", name, err)
		return wasm.EncodeI32(callFailed)
	}
	return append(results, 0)[0]
}

// filled marks an argument that HiGHS writes to.
type filled struct{ target any }

// invoke calls a function on an object. It copies texts and lists into the module, and back what is filled.
func (e *engine) invoke(h handle, name string, args ...any) int32 {
	s := e.sandboxOf(h)
	words := []uint64{s.object}
	for _, arg := range args {
		if number, plain := arg.(int32); plain {
			words = append(words, wasm.EncodeI32(number))
			continue
		}
		out, returns := arg.(filled)
		if returns {
			arg = out.target
		} else if text, isText := arg.(string); isText {
			arg = append([]byte(text), 0)
		}
		data, _ := binary.Append(nil, binary.LittleEndian, arg)
		if len(data) == 0 {
			words = append(words, 0)
			continue
		}
		address := s.call("malloc", uint64(min(len(data), math.MaxInt32)))
		if s.trap == nil && (address == 0 || !s.module.Memory().Write(uint32(address), data)) {
			s.trap = errors.New("WebAssembly has no memory left of its 2 GiB")
		}
		if s.trap != nil {
			return callFailed
		}
		words = append(words, address)
		defer func() {
			if data, ok := s.module.Memory().Read(uint32(address), uint32(len(data))); ok && returns {
				_, _ = binary.Decode(data, binary.LittleEndian, arg)
			}
			s.call("free", address)
		}()
	}
	return wasm.DecodeI32(s.call(name, words...))
}
