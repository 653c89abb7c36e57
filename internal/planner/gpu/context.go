//go:build cuda

package gpu

import (
	"fmt"
	"iter"
	"unsafe"

	"gorgonia.org/cu"
)

// Context is a program loaded on a GPU. It and its buffers are used only on the Thread that opened it.
type Context struct {
	handle  cu.CUContext
	entries map[string]cu.Function // nil unless it is open
	slots   []unsafe.Pointer
}

// Open loads an image and finds its entry points. Close the context even if this fails.
func (c *Context) Open(device Device, image []byte, entries iter.Seq[string]) (err error) {
	// Sleep while waiting: the default is to spin, for ever if the GPU hangs.
	if c.handle, err = device.handle.MakeContext(cu.SchedBlockingSync); err != nil {
		return fmt.Errorf("making a context on the GPU: %w", err)
	}
	c.entries = map[string]cu.Function{}
	module, err := cu.LoadData(string(image))
	if err != nil {
		return fmt.Errorf("the driver refuses the compiled kernel (%w); use an NVRTC that is no newer than the driver", err)
	}
	for name := range entries {
		if c.entries[name], err = module.Function(name); err != nil {
			return fmt.Errorf("finding %s: %w", name, err)
		}
	}
	return nil
}

// Launch queues an entry point, whose arguments are all addresses, on blocks of width by height threads.
func (c *Context) Launch(entry string, blocks, width, height, sharedBytes int, arguments []*Buffer) error {
	c.slots = c.slots[:0]
	for _, buffer := range arguments {
		c.slots = append(c.slots, unsafe.Pointer(&buffer.address))
	}
	if err := c.entries[entry].Launch(blocks, 1, 1, width, height, 1, sharedBytes, cu.NoStream, c.slots); err != nil {
		return fmt.Errorf("launching %s: %w", entry, err)
	}
	return nil
}

// Close frees the program and every buffer.
func (c *Context) Close() error {
	if c.entries == nil {
		return nil
	}
	c.entries = nil
	return c.handle.Destroy()
}

// Word is what a buffer holds.
type Word interface{ uint32 | float32 }

const wordBytes = 4

// Buffer is memory on the GPU. The zero value is a null pointer.
type Buffer struct {
	address cu.DevicePtr
	words   int
}

// Holds reports whether there is room for a number of words.
func (b *Buffer) Holds(words int) bool { return words <= b.words }

// Replace gives the buffer new memory, with nothing in it.
func (b *Buffer) Replace(words int) error {
	if b.words > 0 {
		if err := cu.MemFree(b.address); err != nil {
			return fmt.Errorf("freeing memory on the GPU: %w", err)
		}
		*b = Buffer{}
	}
	address, err := cu.MemAlloc(int64(words) * wordBytes)
	if err != nil {
		return fmt.Errorf("allocating %d bytes on the GPU: %w", words*wordBytes, err)
	}
	*b = Buffer{address, words}
	return nil
}

// Upload copies words to the start of a buffer.
func Upload[W Word](to *Buffer, from []W) error {
	if err := cu.MemcpyHtoD(to.address, unsafe.Pointer(&from[0]), int64(len(from))*wordBytes); err != nil {
		return fmt.Errorf("copying to the GPU: %w", err)
	}
	return nil
}

// Download waits for all launches, and then copies words from the start of a buffer.
func Download[W Word](to []W, from *Buffer) error {
	if err := cu.MemcpyDtoH(unsafe.Pointer(&to[0]), from.address, int64(len(to))*wordBytes); err != nil {
		return fmt.Errorf("waiting for the GPU's answer: %w", err)
	}
	return nil
}
