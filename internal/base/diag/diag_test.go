package diag

import (
	"errors"
	"fmt"
	"testing"
)

func TestKindsSurviveWrapping(t *testing.T) {
	err := fmt.Errorf("site=a: %w", WithRemedy(Usagef("no such flag"), "see the help"))
	if !errors.Is(err, Usage) || errors.Is(err, LabelColumn) || err.Error() != "site=a: no such flag; see the help" {
		t.Errorf("the error is %q", err)
	}
	if cause := WithoutRemedy(err).Error(); cause != "no such flag" {
		t.Errorf("the cause is %q", cause)
	}
	if WithRemedy(nil, "anything") != nil {
		t.Error("a remedy makes an error out of nil")
	}
}
