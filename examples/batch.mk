# A batch job: each labelled log in logs/ gets a model, scores and charts, and
# one table lists the AUCs of all logs. It rebuilds only what changed.
#
#     make -j -f batch.mk LOGS=logs OUT=out
#
# Make cannot handle spaces in file names, so the logs' names must have none.

LOGS ?= logs
OUT ?= out
# The commands' folder and name prefix, if they need one: K=/opt/bin/tk-
K ?=
# Flags for reading the logs, such as --label fault --keep batch --na ffill.
READ ?=

# A step that fails stops its pipeline, and what it was making is removed. The
# commands' -o files are whole or absent even after a kill.
SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:

names := $(patsubst $(LOGS)/%.csv,%,$(sort $(wildcard $(LOGS)/*.csv)))
$(if $(names),,$(error $(LOGS) holds no .csv log; name the folder with LOGS=))

.PHONY: all always
all: $(OUT)/auc.csv $(names:%=$(OUT)/%.roc.png) $(names:%=$(OUT)/%.timeline.png)

$(OUT)/%.arrow: $(LOGS)/%.csv $(OUT)/flags
	$(K)detrend $(READ) '$<' -o '$@'

$(OUT)/%.model $(OUT)/%.scores.csv: $(OUT)/%.arrow
	$(K)score '$<' --scale mad --loo --alpha 0.01 --save '$(OUT)/$*.model' -o '$(OUT)/$*.scores.csv'

$(OUT)/%.roc.csv: $(OUT)/%.scores.csv
	$(K)roc '$<' -o '$@'

$(OUT)/%.roc.png: $(OUT)/%.roc.csv
	$(K)chart '$<' -o '$@'

$(OUT)/%.timeline.png: $(OUT)/%.scores.csv
	$(K)chart '$<' -o '$@'

$(OUT)/%.auc.csv: $(OUT)/%.scores.csv
	$(K)roc '$<' --auc -o '$@'

# Joins the logs' AUC tables, with each log's name as a quoted first column.
$(OUT)/auc.csv: $(names:%=$(OUT)/%.auc.csv) $(OUT)/names
	awk 'NR == 1 { print "log," $$0 } FNR > 1 { n = FILENAME; sub(/.*\//, "", n); sub(/\.auc\.csv$$/, "", n); gsub(/"/, "\"\"", n); print "\"" n "\"," $$0 }' \
		$(names:%='$(OUT)/%.auc.csv') > '$@.part'
	mv '$@.part' '$@'

# These files record the logs' names and READ. They are rewritten only when those
# change, which rebuilds whatever depends on them.
$(OUT)/names: export SETTING = $(names)
$(OUT)/flags: export SETTING = $(READ)
$(OUT)/names $(OUT)/flags: always | $(OUT)
	@echo "$$SETTING" | cmp -s - '$@' || echo "$$SETTING" > '$@'

$(OUT):
	mkdir -p '$@'
