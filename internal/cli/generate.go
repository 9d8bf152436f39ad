package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

// generate serves `NAME --generate man|bash|zsh|fish`, which installation runs.
func (c *Context) generate(args []string) (string, error) {
	writers := map[string]func() string{"man": c.manual, "bash": c.bash, "zsh": c.zsh, "fish": c.fish}
	if len(args) != 1 || writers[args[0]] == nil {
		return "", diag.Usagef("--generate takes one of man, bash, zsh, fish")
	}
	return writers[args[0]](), nil
}

func roff(text string) string {
	var b strings.Builder
	b.WriteString(`\&`) // Otherwise roff could take a leading dot for a command.
	for _, r := range text {
		switch {
		case r == '\\':
			b.WriteString(`\e`)
		case r == '-':
			b.WriteString(`\-`)
		case r == '\'':
			b.WriteString(`\(aq`)
		case r > '~':
			fmt.Fprintf(&b, `\[u%04X]`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

func (c *Context) manual() string {
	var b strings.Builder
	fmt.Fprintf(&b, ".TH %q 1 \"\" \"tylerkit %s\" \"tylerkit manual\"\n.nh\n.ad l\n", strings.ToUpper(c.name), version)
	fmt.Fprintf(&b, ".SH NAME\n%s \\- %s\n", roff(c.name), roff(c.command.Summary))
	fmt.Fprintf(&b, ".SH SYNOPSIS\n.B %s\n%s\n", roff(c.name), c.synopsis())
	fmt.Fprintf(&b, ".SH DESCRIPTION\n%s\n", roff(strings.Join(strings.Fields(c.command.Description), " ")))
	if c.command.Inputs != NoInput {
		b.WriteString(".PP\nWith no FILE, or with \\-, it reads standard input. The format, compression, encoding,\n" +
			"separator and header are recognised from the content. Flags may come before or after FILE.\n")
	}
	section := func(title string, flags []Flag) {
		if len(flags) > 0 {
			fmt.Fprintf(&b, ".SH %s\n", title)
		}
		for _, f := range flags {
			fmt.Fprintf(&b, ".TP\n\\fB%s\\fR\n%s\n", roff(f.spelling()), roff(f.explanation()))
		}
	}
	section("FLAGS", c.command.Flags)
	section("INPUT FLAGS", c.inputFlags())
	section("GENERAL FLAGS", c.generalFlags())
	b.WriteString(".SH EXAMPLES\n")
	for _, example := range c.command.Examples {
		fmt.Fprintf(&b, ".PP\n%s\n.PP\n.RS\n.nf\n%s\n.fi\n.RE\n",
			roff(example.Purpose+":"), roff(c.prefixed(example.Line)))
	}
	b.WriteString(".SH EXIT STATUS\n0 on success; 1 for bad data, an I/O fault or no convergence; 2 for wrong usage.\n.SH SEE ALSO\n")
	var others []string
	for _, name := range names {
		if name != c.command.Name {
			others = append(others, `\fB`+roff(c.namePrefix()+name)+`\fR(1)`)
		}
	}
	return b.String() + strings.Join(others, ",\n") + "\n"
}

func (f Flag) dashedNames() []string {
	if f.Short == "" {
		return []string{dashed(f.Name)}
	}
	return []string{dashed(f.Short), dashed(f.Name)}
}

func (f Flag) takesFile() bool { return strings.Contains(f.Arg+f.Usage, "FILE") }

func (f Flag) takesFolder() bool { return f.Arg == "FOLDER" }

func (c *Context) bash() string {
	var cases strings.Builder
	var all []string
	for _, f := range c.allFlags() {
		all = append(all, f.dashedNames()...)
		if f.Arg == "" {
			continue
		}
		noFiles := "compopt +o default 2>/dev/null; "
		if f.takesFolder() {
			// The folders are read line by line, since their names may hold spaces.
			const folders = "compopt +o default -o filenames 2>/dev/null; COMPREPLY=(); " +
				`while IFS= read -r words; do COMPREPLY+=("$words"); done < <(compgen -d -- "${2#=}"); return`
			fmt.Fprintf(&cases, "\t%s) %s ;;\n", strings.Join(f.dashedNames(), " | "), folders)
			continue
		}
		if f.takesFile() {
			noFiles = ""
		}
		fmt.Fprintf(&cases, "\t%s) %swords='%s' ;;\n",
			strings.Join(f.dashedNames(), " | "), noFiles, strings.Join(f.Choices, " "))
	}
	return fmt.Sprintf(`# shellcheck shell=bash disable=SC2207
_tylerkit_%[1]s() {
	local words='' flag=$3
	[[ $flag != = ]] || flag=${COMP_WORDS[COMP_CWORD - 2]}
	case $flag in
%[2]s	*) [[ $2 != -* ]] || words='%[3]s' ;;
	esac
	COMPREPLY=($(compgen -W "$words" -- "$2"))
}
complete -o default -F _tylerkit_%[1]s %[4]s
`, c.command.Name, cases.String(), strings.Join(all, " "), c.name)
}

func (c *Context) zsh() string {
	escape := strings.NewReplacer(`'`, `'\''`, `[`, `\[`, `]`, `\]`, `:`, `\:`)
	lines := []string{"#compdef " + c.name + "\n_arguments -s"}
	for _, f := range c.allFlags() {
		value := ""
		switch {
		case f.Arg == "":
		case f.takesFolder():
			value = ":" + f.Arg + ":_files -/"
		case f.takesFile():
			value = ":" + escape.Replace(f.Arg) + ":_files"
		default:
			value = ":" + escape.Replace(f.Arg) + ":(" + escape.Replace(strings.Join(f.Choices, " ")) + ")"
		}
		for _, name := range f.dashedNames() {
			lines = append(lines, "'"+name+"["+escape.Replace(f.Usage)+"]"+value+"'")
		}
	}
	if c.command.Inputs != NoInput {
		lines = append(lines, "'*:input:_files'")
	}
	return strings.Join(lines, " \\\n\t") + "\n"
}

func (c *Context) fish() string {
	escape := strings.NewReplacer(`'`, `\'`, `\`, `\\`)
	var b strings.Builder
	for _, f := range c.allFlags() {
		words := []string{"complete", "-c", c.name}
		for _, name := range slices.DeleteFunc([]string{f.Short, f.Name}, func(s string) bool { return s == "" }) {
			words = append(words, map[bool]string{true: "-s", false: "-l"}[len(name) == 1], name)
		}
		switch {
		case f.takesFolder():
			words = append(words, "-x", "-a", "'(__fish_complete_directories)'")
		case f.Arg != "" && f.takesFile():
			words = append(words, "-r")
		case f.Arg != "":
			words = append(words, "-x")
		}
		if len(f.Choices) > 0 {
			words = append(words, "-a", "'"+strings.Join(f.Choices, " ")+"'")
		}
		fmt.Fprintf(&b, "%s -d '%s'\n", strings.Join(words, " "), escape.Replace(f.Usage))
	}
	return b.String()
}
