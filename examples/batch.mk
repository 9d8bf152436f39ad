# A batch job: each labelled log in logs/ gets a model, scores and charts, and
# all get one table of AUCs. It rebuilds only what changed.
#
#     make -j -f batch.mk LOGS=logs OUT=out
#
# Make cannot handle spaces in file names, so the logs' names must have none.

LOGS ?= logs
OUT ?= out
# The commands' folder and name prefix, if they need one: K=/opt/bin/tk-
K ?=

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

$(OUT)/%.arrow: $(LOGS)/%.csv | $(OUT)
	$(K)detrend '$<' -o '$@'

$(OUT)/%.model: $(OUT)/%.arrow
	$(K)tyler '$<' --scale mad --no-matrix --save '$@'

$(OUT)/%.scores.csv: $(OUT)/%.arrow $(OUT)/%.model
	$(K)score '$<' --model '$(word 2,$^)' --alpha 0.01 -o '$@'

$(OUT)/%.roc.csv: $(OUT)/%.scores.csv
	$(K)roc '$<' -o '$@'

$(OUT)/%.roc.png: $(OUT)/%.roc.csv
	$(K)chart '$<' -o '$@'

$(OUT)/%.timeline.png: $(OUT)/%.scores.csv
	$(K)chart '$<' -o '$@'

$(OUT)/%.auc.csv: $(OUT)/%.scores.csv
	$(K)roc '$<' --auc -o '$@'

$(OUT)/auc.csv: $(names:%=$(OUT)/%.auc.csv) $(OUT)/names
	awk 'NR == 1 { print "log," $$0 } FNR > 1 { n = FILENAME; sub(/.*\//, "", n); sub(/\.auc\.csv$$/, "", n); gsub(/"/, "\"\"", n); print "\"" n "\"," $$0 }' \
		$(names:%='$(OUT)/%.auc.csv') > '$@.part'
	mv '$@.part' '$@'

# This changes when a log is added or removed.
$(OUT)/names: always | $(OUT)
	@echo '$(names)' | cmp -s - '$@' || echo '$(names)' > '$@'

$(OUT):
	mkdir -p '$@'
