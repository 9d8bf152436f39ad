package dataset

import (
	"bufio"
	"fmt"
	"io"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/model"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// LoadModels reads a saved file, or a plain matrix, which it also returns as one model.
func (f *Files) LoadModels(name string) (models []*model.Model, plain *Matrix, err error) {
	file, err := f.OpenFile(name)
	if err != nil {
		return nil, nil, err
	}
	buffered := bufio.NewReader(file)
	head, _ := buffered.Peek(archive.HeadSize) // An error comes up again below.
	var r io.Reader = buffered
	if _, err := file.Seek(-int64(buffered.Buffered()), io.SeekCurrent); err == nil {
		r = file // Reading the file itself saves a temporary copy.
	}
	if archive.Recognize(head) {
		defer func() { _ = file.Close() }()
		if models, err = model.Load(r); err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
		return models, nil, err
	}
	if plain, err = f.readMatrixFrom(name, file, r); err != nil {
		return nil, nil, err
	}
	return plain.Models(), plain, nil
}

// Models returns the matrix as the one model of a file.
func (m *Matrix) Models() []*model.Model {
	return []*model.Model{{Covariance: shrink.NewCovariance(m), Features: m.Names, Complex: m.Complex}}
}

// A ModelFile is the file of --save, with a model for each group. A nil one
// stands for no file, and its methods do nothing.
type ModelFile struct {
	file   *atomicfile.File
	writer *archive.Writer // from the first model, which decides the version, until the commit
	groups []string
}

// CreateModelFile starts the file for a table with these group columns, unless name is empty.
func (f *Files) CreateModelFile(name string, groups []matio.Column) (*ModelFile, error) {
	if name == "" {
		return nil, nil
	}
	if name == "-" {
		return nil, diag.Usagef("--save %s would take the place of the input or the output; give the model a file of its own", name)
	}
	file, err := f.create(name)
	if err != nil {
		return nil, err
	}
	m := &ModelFile{file: file}
	for _, column := range groups {
		m.groups = append(m.groups, column.Name)
	}
	return m, nil
}

// Add saves the model of the group with this key. A lone model is committed at
// once, so that it is kept even if the reader of the output goes away.
func (m *ModelFile) Add(fitted *model.Model, key []matio.Vector) error {
	if m == nil {
		return nil
	}
	if m.writer == nil {
		m.writer = archive.NewWriter(m.file, fitted.OldestFormat())
	}
	fitted.GroupColumns = m.groups
	for _, value := range key {
		fitted.GroupValues = append(fitted.GroupValues, value.Text(0))
	}
	if err := fitted.Save(m.writer); err != nil || m.groups != nil {
		return fit.Explain(err)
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
