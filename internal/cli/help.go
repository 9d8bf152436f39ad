package cli

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

const helpWidth = 80

func (c *Context) synopsis() string {
	return "[FLAGS]" + [...]string{OneInput: " [FILE]", NoInput: "", ManyInputs: " [FILE...]"}[c.command.Inputs]
}

// help fits about a screen: the command's usual flags in full, then the rare
// and the shared ones by name.
func (c *Context) help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s - %s\n\nUsage: %s %s\n\n", c.name, c.command.Summary, c.name, c.synopsis())
	b.WriteString(wrap("", strings.Fields(c.command.Description), 0))

	b.WriteString("\nExamples:\n")
	for _, example := range c.command.Examples {
		fmt.Fprintf(&b, "  # %s\n  %s\n", example.Purpose, c.prefixed(example.Line))
	}

	column := 0
	usual := slices.DeleteFunc(slices.Clone(c.command.Flags), func(f Flag) bool { return f.Rare })
	for _, f := range usual {
		column = max(column, len(f.spelling())+4)
	}
	if column > 0 {
		b.WriteString("\nFlags:\n")
	}
	for _, f := range usual {
		b.WriteString(wrap(fmt.Sprintf("  %-*s", column-2, f.spelling()), strings.Fields(f.explanation()), column))
	}

	fmt.Fprintf(&b, "\nMore flags (explained in man %s):\n", c.name)
	var shared []string
	for _, f := range c.allFlags() {
		if findFlag(usual, f.Name) != nil {
			continue
		}
		if f.Name == "na" || f.Name == "to" {
			f.Arg = strings.Join(f.Choices, "|")
		}
		shared = append(shared, strings.Replace(f.spelling(), ", ", "|", 1)+" ")
	}
	b.WriteString(wrap("  ", shared, 2))
	return b.String()
}

// wrap fills lines with words, the first after lead and the rest indented.
func wrap(lead string, words []string, indent int) string {
	var lines []string
	line := lead
	for i, word := range words {
		switch {
		case i == 0:
			line += word
		case utf8.RuneCountInString(line+word) >= helpWidth:
			lines = append(lines, strings.TrimRight(line, " "))
			line = strings.Repeat(" ", indent) + word
		default:
			line += " " + word
		}
	}
	return strings.Join(append(lines, strings.TrimRight(line, " ")), "\n") + "\n"
}

// names lists the commands of the kit.
var names = [...]string{
	"simulate", "normalize", "rho", "tyler", "detrend", "score", "alarms", "roc", "covar", "mse", "tails", "chart",
}

func (c *Context) namePrefix() string { return strings.TrimSuffix(c.name, c.command.Name) }

// prefixed rewrites a shell line for commands installed under a prefix.
func (c *Context) prefixed(line string) string {
	words := strings.Split(line, " ")
	for i, word := range words {
		if slices.Contains(names[:], word) && (i == 0 || slices.Contains([]string{"|", "&&"}, words[i-1])) {
			words[i] = c.namePrefix() + word
		}
	}
	return strings.Join(words, " ")
}
