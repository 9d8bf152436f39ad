# Every experiment of the paper, as pipelines of the commands: see docs/paper.md.
#
#   make -f scripts/paper/Makefile -j BIN=folder/of/commands [DATA=log.csv]

BIN ?= build/bin
OUT ?= build/paper
FORMAT ?= png

# The simulations. Tyler's ML estimator needs n > p.
P ?= 100
SIZES ?= 5:225:10
ML_SIZES ?= 105:225:10
TRIALS ?= 100

# The sensor log: a table with a label column, or a simulated one when empty.
# Recipes read its name from the environment, so that any character is safe.
override DATA := $(value DATA)
export DATA
TRAIN ?= 200
ROC_TRIALS ?= 200
ESTIMATORS ?= tyler,lw,ml,sample
# CLEAN_ROWS, the supervised training rows, hold no anomaly.
ifeq ($(DATA),)
LOG := $(OUT)/simulated.arrow
SOURCE := simulated log
CLEAN_ROWS ?= 321:520
else
LOG := "$$DATA"
SOURCE := $${DATA\#\#*/}
CLEAN_ROWS ?= 207:406
endif

ifneq ($(words $(OUT)),1)
$(error OUT is "$(OUT)", but make needs a folder name without spaces)
endif

# A pipeline fails when any stage does, and its target is then deleted.
SHELL := /usr/bin/env bash -o pipefail
.DELETE_ON_ERROR:
.SUFFIXES:
export BIN
export PATH := $(BIN):$(PATH)
COMMANDS := simulate normalize rho tyler covar mse detrend score roc tails chart
THIS := $(lastword $(MAKEFILE_LIST))

SIMULATED := mse-student mse-gaussian mse-factors matrices
SENSOR := signals qq histograms scatter tails scores roc roc-envelopes roc-supervised

.PHONY: all simulations sensors always
all: simulations sensors
simulations: $(SIMULATED:%=$(OUT)/%.$(FORMAT))
sensors: $(SENSOR:%=$(OUT)/%.$(FORMAT))

# A stamp file records settings and checksums, and is rewritten only when they
# change. So new data or settings cause a rebuild, whatever the files' dates.
stamp = mkdir -p $(OUT) && now=$$($(1)) && { [ "$$now" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$now" >$@; }

$(OUT)/commands.stamp: always
	@$(call stamp,cksum <"$(THIS)" && cd "$$BIN" && cksum $(COMMANDS))

$(OUT)/simulations.stamp: $(OUT)/commands.stamp always
	@$(call stamp,cat $< && echo $(P) $(SIZES) $(ML_SIZES) $(TRIALS))

$(OUT)/sensors.stamp: $(OUT)/commands.stamp always
	@[ -z "$$DATA" ] || [ -f "$$DATA" ] || { echo "DATA=$$DATA is not a file; check the name, or leave DATA out" >&2; exit 1; }
	@$(call stamp,cat $< && echo $(TRAIN) $(ROC_TRIALS) $(ESTIMATORS) $(CLEAN_ROWS) $(if $(DATA),&& cksum -- "$$DATA"))

# Simulations: one pipeline for each curve. All of them see the same rows.

SIGMA := $(OUT)/sigma.csv
FACTOR_SIGMA := $(OUT)/factor-sigma.csv
STUDENT := tyler calibrated nonlinear lw clairvoyant-lw ml oracle
GAUSSIAN := tyler calibrated nonlinear lw oas gaussian-oracle
FACTORS := tyler calibrated nonlinear lw oracle

estimate.tyler = normalize | rho | tyler
estimate.calibrated = tyler --rho calibrated
estimate.nonlinear = tyler --nonlinear
estimate.ml = tyler --rho 0
estimate.lw = covar --method lw
estimate.clairvoyant-lw = covar --method clairvoyant-lw
estimate.oas = covar --method oas
estimate.oracle = covar --method oracle --truth $<
estimate.gaussian-oracle = covar --method gaussian-oracle --truth $<

draw = simulate -n $(if $(filter ml,$*),$(ML_SIZES),$(SIZES)) -p $(P) --trials $(TRIALS) --nu --to arrow

$(SIGMA): $(OUT)/simulations.stamp
	simulate -p $(P) --truth -o $@

$(FACTOR_SIGMA): $(OUT)/simulations.stamp
	simulate -p $(P) --shape factor:3 --truth -o $@

$(STUDENT:%=$(OUT)/student-%.csv): $(OUT)/student-%.csv: $(SIGMA)
	$(draw) | $(estimate.$*) | mse --truth $< --name $* -o $@

$(GAUSSIAN:%=$(OUT)/gaussian-%.csv): $(OUT)/gaussian-%.csv: $(SIGMA)
	$(draw) --dist gaussian | $(estimate.$*) | mse --truth $< --name $* -o $@

$(FACTORS:%=$(OUT)/factors-%.csv): $(OUT)/factors-%.csv: $(FACTOR_SIGMA)
	$(draw) --shape factor:3 | $(estimate.$*) | mse --truth $< --name $* -o $@

$(OUT)/mse-student.$(FORMAT): $(STUDENT:%=$(OUT)/student-%.csv)
	chart $^ --title "Student-t rows, 3 degrees of freedom, p = $(P), $(TRIALS) trials" -o $@

$(OUT)/mse-gaussian.$(FORMAT): $(GAUSSIAN:%=$(OUT)/gaussian-%.csv)
	chart $^ --title "Gaussian rows, p = $(P), $(TRIALS) trials" -o $@

$(OUT)/mse-factors.$(FORMAT): $(FACTORS:%=$(OUT)/factors-%.csv)
	chart $^ --title "Student-t rows with 3 factors, p = $(P), $(TRIALS) trials" -o $@

SHOWN := lw tyler calibrated

$(SHOWN:%=$(OUT)/matrix-%.csv): $(OUT)/matrix-%.csv: $(OUT)/simulations.stamp
	simulate -n 50 -p $(P) | $(estimate.$*) -o $@

$(OUT)/matrices.$(FORMAT): $(SIGMA) $(SHOWN:%=$(OUT)/matrix-%.csv)
	chart $^ --name truth $(SHOWN:%=--name %) --title "Estimates from 50 Student-t rows" -o $@

# Sensors: the log, its tails, and the detectors.

DETRENDED := $(OUT)/detrended.arrow

$(OUT)/simulated.arrow: $(OUT)/sensors.stamp
	simulate -n 3000 -p 182 --anomalies 0.1 --drift -o $@

$(DETRENDED) $(OUT)/signals.$(FORMAT): $(OUT)/sensors.stamp $(if $(DATA),,$(LOG))

$(DETRENDED):
	detrend $(LOG) -o $@

$(OUT)/signals.$(FORMAT):
	chart $(LOG) --kind timeline --title "Signals and labels ($(SOURCE))" -o $@

$(OUT)/qq.$(FORMAT): $(DETRENDED)
	chart $< -q --kind qq --title "QQ plots of the first detrended signals ($(SOURCE))" -o $@

$(OUT)/histograms.$(FORMAT): $(DETRENDED)
	chart $< -q --kind hist --title "Histograms of the first detrended signals ($(SOURCE))" -o $@

$(OUT)/scatter.$(FORMAT): $(DETRENDED)
	chart $< -q --kind scatter --title "The first two detrended signals ($(SOURCE))" -o $@

$(OUT)/tails.csv: $(DETRENDED)
	tails $< -o $@

$(OUT)/tails.$(FORMAT): $(OUT)/tails.csv
	chart $< --title "Student-t fits with 95% intervals ($(SOURCE))" -o $@

$(OUT)/scores.$(FORMAT): $(DETRENDED)
	score $< | chart --title "Scores of a fit to all rows ($(SOURCE))" -o $@

# Each way to train gives scores, from which come a curve and an AUC table.
RUNS := random random-calibrated supervised supervised-calibrated
train.random = --train $(TRAIN) --trials $(ROC_TRIALS) --estimator $(ESTIMATORS)
train.random-calibrated = --train $(TRAIN) --trials $(ROC_TRIALS) --rho calibrated
train.supervised = --train-rows $(CLEAN_ROWS) --estimator $(ESTIMATORS)
train.supervised-calibrated = --train-rows $(CLEAN_ROWS) --rho calibrated

.INTERMEDIATE: $(RUNS:%=$(OUT)/scores-%.arrow)
sensors: $(RUNS:%=$(OUT)/auc-%.csv)

$(RUNS:%=$(OUT)/scores-%.arrow): $(OUT)/scores-%.arrow: $(DETRENDED)
	score $< $(train.$*) -o $@

$(RUNS:%=$(OUT)/roc-%.csv): $(OUT)/roc-%.csv: $(OUT)/scores-%.arrow
	roc $< -o $@

$(RUNS:%=$(OUT)/auc-%.csv): $(OUT)/auc-%.csv: $(OUT)/scores-%.arrow
	roc $< --auc -o $@

NAMES := --name $(ESTIMATORS) --name calibrated

$(OUT)/roc.$(FORMAT): $(OUT)/roc-random.csv $(OUT)/roc-random-calibrated.csv
	chart $^ $(NAMES) --fields fpr,tpr --title "Mean ROC, $(TRAIN) random training rows ($(SOURCE))" -o $@

$(OUT)/roc-envelopes.$(FORMAT): $(OUT)/roc-random.csv $(OUT)/roc-random-calibrated.csv
	chart $^ $(NAMES) --panels --title "Mean ROC and 90% envelope over $(ROC_TRIALS) trials ($(SOURCE))" -o $@

$(OUT)/roc-supervised.$(FORMAT): $(OUT)/roc-supervised.csv $(OUT)/roc-supervised-calibrated.csv
	chart $^ $(NAMES) --title "ROC, trained on rows $(subst :, to ,$(CLEAN_ROWS)) ($(SOURCE))" -o $@
