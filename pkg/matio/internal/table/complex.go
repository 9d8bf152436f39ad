package table

// A ComplexForm is a way to write complex features.
type ComplexForm int

// The values of ComplexForm, in the order of those of matio.ComplexForm.
const (
	NotComplex ComplexForm = iota
	ComplexCells
	ComplexPairs
)

// A PartsSource is a Source whose file may say that its fields are the parts of
// complex numbers: NAME_re and NAME_im or, without names, each two numeric fields.
type PartsSource interface {
	// ComplexForm returns how such numbers are written as text, or NotComplex.
	ComplexForm() ComplexForm
}
