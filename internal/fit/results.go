package fit

import (
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Printer writes fits as matrices.
type Printer struct {
	Norm    detect.Norm
	inverse bool
	table   *command.Table
}

// Flags returns the flags that choose the matrix.
func (p *Printer) Flags() []command.Flag {
	p.Norm = detect.NormTrace
	return []command.Flag{
		command.Choice(&p.Norm, "norm KIND", "trace (= p), det (= 1), cov (the data's units) or corr", "trace", "det", "cov", "corr"),
		command.Switch(&p.inverse, "inverse", "print the inverse: the precision matrix"),
	}
}

// Start begins the output, or refuses matrices that memory cannot hold.
func (p *Printer) Start(c *command.Context, schema matio.Schema, remedy string) error {
	side, copies := len(schema.Features()), 1.0
	if p.inverse {
		copies = 4
	}
	p.table = c.MatrixTable(schema)
	return command.NeedMemory(copies*8*float64(side)*float64(side), fmt.Sprintf("printing the %d×%[1]d matrix", side), remedy)
}

// Prepare computes a fit's matrix, and returns the function that writes it
// under one row of the group columns' values.
func (p *Printer) Prepare(fit *detect.Fit, key []matio.Vector) (write func() error, err error) {
	matrix, err := fit.Normalized(p.Norm, p.inverse)
	return func() error { return p.table.WriteMatrix(command.Repeat(key, matrix.SymmetricDim()), matrix) }, Explain(err)
}

// A ModelFile is the file of --save, with a model for each group. A nil one
// stands for no file, and its methods do nothing.
type ModelFile struct {
	file   *atomicfile.File
	writer *archive.Writer
	groups []string
}

// SaveFlag returns the flag that names a ModelFile.
func SaveFlag(name *string) command.Flag {
	return command.String(name, "save FILE", "save the fit as a model, for score --model")
}

// CreateModelFile starts the file for a table with these group columns, unless name is empty.
func CreateModelFile(c *command.Context, name string, groups []matio.Column) (*ModelFile, error) {
	if name == "" {
		return nil, nil
	}
	if name == "-" || command.SameFile(name, c.OutputName) || command.SameFile(name, c.Files[0]) {
		return nil, command.Usagef("--save %s would take the place of the input or the output; give the model a file of its own", name)
	}
	file, err := c.Create(name)
	if err != nil {
		return nil, err
	}
	m := &ModelFile{file: file, writer: archive.NewWriter(file, detect.ModelFormat)}
	for _, column := range groups {
		m.groups = append(m.groups, column.Name)
	}
	return m, nil
}

// Add saves the model of the group with this key. A lone model is committed at
// once, so that it is kept even if the reader of the output goes away.
func (m *ModelFile) Add(model *detect.Model, key []matio.Vector) error {
	if m == nil {
		return nil
	}
	model.GroupColumns = m.groups
	for _, value := range key {
		model.GroupValues = append(model.GroupValues, value.Text(0))
	}
	if err := model.Save(m.writer); err != nil || m.groups != nil {
		return Explain(err)
	}
	return m.Commit()
}

// Commit puts the file in place, if that is still to do.
func (m *ModelFile) Commit() error {
	if m == nil || m.writer == nil {
		return nil
	}
	writer := m.writer
	m.writer = nil
	if err := writer.Close(); err != nil {
		return err
	}
	return m.file.Commit()
}
