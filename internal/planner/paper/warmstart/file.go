package warmstart

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
)

// A weights file is a line with its version, a line of JSON, each layer's weights and biases as
// little-endian float32, and a CRC-32 of all that.
const (
	fileMark    = "pimppi weights "
	fileVersion = "1"
)

// Limits on a network, well above the paper's.
const (
	MaxFileSize = 64 << 20 // bytes
	MaxWidth    = 2048
	MaxHidden   = 4 // layers
)

type header struct {
	Kind   Kind  `json:"kind"`
	Spec   Spec  `json:"trained_for"`
	Hidden []int `json:"hidden"`
}

// Write writes the network as a weights file.
func (n *Network) Write(to io.Writer) error {
	if err := n.checkLayers(); err != nil {
		return err
	}
	head := header{Kind: n.Kind, Spec: n.Spec}
	for _, layer := range n.Layers[:len(n.Layers)-1] {
		head.Hidden = append(head.Hidden, len(layer.Biases))
	}
	line, err := json.Marshal(head)
	if err != nil {
		return err
	}
	data := fmt.Appendf(nil, "%s%s\n%s\n", fileMark, fileVersion, line)
	for _, layer := range n.Layers {
		for _, values := range [...][]float64{layer.Weights, layer.Biases} {
			for _, value := range values {
				data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(value)))
			}
		}
	}
	_, err = to.Write(binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)))
	return err
}

// Read reads a weights file. It refuses one that is damaged, or of another version.
func Read(from io.Reader) (*Network, error) {
	data, err := io.ReadAll(io.LimitReader(from, MaxFileSize+1))
	if err != nil {
		return nil, err
	}
	rest, marked := bytes.CutPrefix(data, []byte(fileMark))
	version, rest, _ := bytes.Cut(rest, []byte("\n"))
	switch end := len(data) - crc32.Size; {
	case !marked:
		return nil, errors.New("this is not a weights file")
	case len(data) > MaxFileSize:
		return nil, fmt.Errorf("the weights are larger than the limit of %d MiB", MaxFileSize>>20)
	case string(bytes.TrimSpace(version)) != fileVersion:
		return nil, fmt.Errorf("the weights are of format version %.10q, and this program reads version %s", version, fileVersion)
	case len(rest) < crc32.Size || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return nil, errors.New("the weights are damaged: their checksum is wrong, as when a file is cut short or copied as text")
	}
	network, err := decode(rest[:len(rest)-crc32.Size])
	if err != nil {
		return nil, fmt.Errorf("the weights are damaged: %w", err)
	}
	return network, nil
}

func decode(data []byte) (*Network, error) {
	line, data, _ := bytes.Cut(data, []byte("\n"))
	var head header
	if err := json.Unmarshal(line, &head); err != nil {
		return nil, err
	}
	if err := head.validate(); err != nil {
		return nil, err
	}
	network, sizes := &Network{Kind: head.Kind, Spec: head.Spec}, head.Spec.sizes(head.Kind, head.Hidden)
	for i, outputs := range sizes[1:] {
		count := outputs * (sizes[i] + 1)
		if len(data) < 4*count {
			return nil, fmt.Errorf("layer %d is cut short", i+1)
		}
		values := make([]float64, count)
		for k := range values {
			if values[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*k:]))); math.IsNaN(values[k]) || math.IsInf(values[k], 0) {
				return nil, fmt.Errorf("layer %d is not finite", i+1)
			}
		}
		network.Layers, data = append(network.Layers, Layer{Weights: values[:count-outputs], Biases: values[count-outputs:]}), data[4*count:]
	}
	if len(data) > 0 {
		return nil, fmt.Errorf("%d bytes follow the last layer", len(data))
	}
	return network, nil
}

func (h *header) validate() error {
	spec := &h.Spec
	switch {
	case h.Kind != Start && h.Kind != Direct:
		return fmt.Errorf("the kind is %.20q; it must be %s or %s", h.Kind, Start, Direct)
	case len(spec.Channels) == 0 || spec.Coefficients < 1 || spec.Coefficients > MaxWidth || spec.Fixed < 0 || spec.Fixed > spec.Coefficients:
		return errors.New("a network needs channels with coefficients, and no more initial values than those")
	case len(h.Hidden) > MaxHidden:
		return fmt.Errorf("there are %d hidden layers; the limit is %d", len(h.Hidden), MaxHidden)
	}
	for _, width := range spec.sizes(h.Kind, h.Hidden) {
		if width < 1 || width > MaxWidth {
			return fmt.Errorf("a layer is %d wide; it must be from 1 to %d", width, MaxWidth)
		}
	}
	return nil
}
