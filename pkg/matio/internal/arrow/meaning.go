package arrow

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/pandas"
)

// The keys of a field's metadata that make its type an extension type.
const (
	ExtensionKey           = "ARROW:extension:name"
	extensionParametersKey = "ARROW:extension:metadata"
)

// A meaning is what metadata add to the type in which a column is stored.
type meaning struct {
	metadata arrow.Metadata // of the field as it is written, from which the next reader gets the same meaning
	carried  bool           // the values are no quantities, even if they are stored as numbers
	doubt    string         // why they may be quantities after all
	boolean  bool           // any byte but 0 is true
	// format, if set, appends a stored value as CSV shows it.
	format func(dst, value []byte) []byte
}

// meaningOf reads a field's extension type, and what pandas says about the column.
// It returns nil for a plain column.
func meaningOf(field arrow.Field, frame pandas.Column) *meaning {
	stored := valueType(field.Type)
	if field.Metadata.Len() == 0 && frame == (pandas.Column{}) && stored == field.Type {
		return nil
	}
	m := &meaning{metadata: field.Metadata}
	if frame.Frequency != "" && stored.ID() == arrow.INT64 && m.metadata.FindKey(ExtensionKey) < 0 {
		parameters, _ := json.Marshal(map[string]string{"freq": frame.Frequency})
		m.addMetadata(ExtensionKey, "pandas.period")
		m.addMetadata(extensionParametersKey, string(parameters))
	}
	if name, extended := m.metadata.GetValue(ExtensionKey); extended {
		parameters, _ := m.metadata.GetValue(extensionParametersKey)
		m.readExtension(name, parameters, stored)
	}
	// A dictionary may only compress its numbers, but one with an order holds categories.
	dictionary, encoded := field.Type.(*arrow.DictionaryType)
	categorical := encoded && (frame.Categorical || dictionary.Ordered)
	switch {
	case m.metadata.FindKey(carriedKey) >= 0:
		m.carried, m.doubt = true, ""
	case isNumber(stored) && !m.carried && (frame.Index || categorical):
		m.carried = true
		m.addMetadata(carriedKey, "true")
	case m.doubt != "": // one stage's note is enough
		m.addMetadata(carriedKey, "true")
	}
	if frame.Index || categorical {
		m.doubt = ""
	}
	return m
}

func (m *meaning) addMetadata(key, value string) {
	m.metadata = arrow.NewMetadata(append(slices.Clone(m.metadata.Keys()), key),
		append(slices.Clone(m.metadata.Values()), value))
}

// rTimeClasses are classes of R that hold times as plain numbers. R's extension types name the class in their
// parameters.
var rTimeClasses = []string{"yearmon", "yearqtr", "yearquarter", "yearweek", "ITime", "nanotime"}

func (m *meaning) readExtension(name, parameters string, stored arrow.DataType) {
	var ofPandas struct{ Freq, Closed string }
	_ = json.Unmarshal([]byte(parameters), &ofPandas) // without them, values are shown as they are stored
	mentions := func(word string) bool { return strings.Contains(parameters, word) }
	fromR := strings.HasSuffix(name, ".r.vctrs")
	switch {
	case name == "pandas.period" && stored.ID() == arrow.INT64:
		m.carried = true
		if format := pandas.PeriodFormat(ofPandas.Freq); format != nil {
			m.format = func(dst, value []byte) []byte { return format(dst, decodeSigned(value)) }
		}
	case name == "pandas.interval":
		m.format = intervalFormat(stored, ofPandas.Closed)
	case name == "arrow.bool8" && stored.ID() == arrow.INT8:
		m.carried, m.boolean = true, true
	case name == "arrow.uuid" && arrow.TypeEqual(stored, &arrow.FixedSizeBinaryType{ByteWidth: 16}):
		m.format = func(dst, v []byte) []byte {
			return fmt.Appendf(dst, "%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:])
		}
	case fromR && slices.ContainsFunc(rTimeClasses, mentions):
		m.carried = true
	case fromR && mentions("units"): // a quantity, even in whole numbers
	case arrow.IsInteger(stored.ID()):
		// Whole numbers under a type of their own are mostly codes, and fractions are measurements with a unit.
		m.carried, m.doubt = true, fmt.Sprintf("its Arrow extension type %.60q is unknown", name)
	}
}

// intervalFormat prints intervals as (0, 1]. It returns nil unless they are stored as two ends of one type.
func intervalFormat(stored arrow.DataType, closed string) func(dst, value []byte) []byte {
	ends := arrowipc.FlatStruct(stored)
	brackets, known := map[string]string{"right": "(]", "left": "[)", "both": "[]", "neither": "()"}[closed]
	if !known || len(ends) != 2 || !arrow.TypeEqual(ends[0], ends[1]) {
		return nil
	}
	appendEnd := func(dst, value []byte) []byte {
		start := len(dst)
		dst = appendValue(dst, value, ends[0])
		if arrow.IsFloating(ends[0].ID()) && len(bytes.Trim(dst[start:], "-0123456789")) == 0 {
			dst = append(dst, ".0"...)
		}
		return dst
	}
	return func(dst, value []byte) []byte {
		dst = appendEnd(append(dst, brackets[0]), value[:len(value)/2])
		return append(appendEnd(append(dst, ", "...), value[len(value)/2:]), brackets[1])
	}
}
