# Settings reach the commands through the environment, so neither make nor the shell expands them.
SETTINGS := GOAL GOALS ENGINE CHECKER TIMEOUT PROFILE READING SEED JOBS ENGINES RUNS DEVICE RANKS AGAIN GUIDE MODEL RECORDS FILES INTUITR NANOCOPI
$(foreach name,$(SETTINGS),$(eval override $(name) := $$(value $(name))))
export $(SETTINGS)

# $(call option,flag,NAME) is --flag="$NAME" if NAME is set.
option = $${$(2):+"--$(1)=$$$(2)"}

BIN := .venv/bin
EXPERIMENT = $(BIN)/python -m experiments $@ $(call option,profile,PROFILE) $(call option,seed,SEED) \
	$(call option,jobs,JOBS) $(call option,runs,RUNS) $(call option,device,DEVICE) \
	$(call option,ranks,RANKS) $(call option,again,AGAIN) $(call option,guide,GUIDE) \
	$(call option,model,MODEL) $(call option,records,RECORDS) $(call option,reading,READING)
STAGES := data train train-paper train-adapted train-obligation-free train-seq2seq train-counts \
	table-acc seq2seq-eval report readings seeds shortfall bench-haskell bench-editor corpus goals fit-weights publish

.NOTPARALLEL:
.PHONY: help setup ghc djinn judges prove test test-quick gpu-check lint reproduce synth-eval bench bench-step soak \
	bench-library bench-first-order train-context train-ranker context-designs hard-eval $(STAGES)

help:
	@echo "To compare with the paper [PROFILE=cpu|paper|smoke]. Each prints one screen, and writes a report:"
	@echo "make reproduce    everything from nothing, or as far as it is not done (cpu: up to 2 hours)"
	@echo "make table-acc    rule accuracy by depth, ours and published [GUIDE= MODEL=]"
	@echo "make synth-eval   goals proved through GHCi, ours and published [GOALS= TIMEOUT= ENGINES= CHECKER= GUIDE= MODEL=]"
	@echo
	@echo "make prove GOAL='(a, b) -> (b, a)'   prove a goal [ENGINE= CHECKER= TIMEOUT=]"
	@echo "make gpu-check    whether your GPU trains as the CPU does, and how fast"
	@echo "make setup        make .venv and install GHC; the other targets do this as needed"
	@echo "make test         run the tests"
	@echo "make test-quick   run those that are not marked slow, in under a minute"
	@echo "make lint         run ruff and mypy"
	@echo
	@echo "Single stages and other experiments, with [PROFILE= READING= SEED= JOBS= RUNS= DEVICE=cpu|gpu RANKS= AGAIN=1]:"
	@echo "make data         make the data set, and print its tables beside the published ones"
	@echo "make train        train every model, or go on from the last snapshots [MODEL=]. Singly:"
	@echo "                  train-paper, train-obligation-free, train-seq2seq, train-adapted, train-counts"
	@echo "make seq2seq-eval how often the baseline's raw output is a proof"
	@echo "make report       Markdown, plots and CSV from the run's records [RECORDS=]"
	@echo "make train-context    the data and networks of our engine context (cpu: up to 90 minutes) [FILES=]"
	@echo "make context-designs  compare designs of that network on a short budget [FILES=]"
	@echo "make hard-eval        that engine on 500 hard theorems, beside no network [TIMEOUT= ENGINES=]"
	@echo "make corpus       real Haskell from Debian's packages, as steps for the ranker of p2p fill"
	@echo "make train-ranker train that ranker and its control, and try them on real holes (about an hour) [FILES=]"
	@echo "make readings     train and compare each reading of the data set (cpu: several hours)"
	@echo "make seeds        the headline figures for three seeds (cpu: about two hours)"
	@echo "make shortfall    retrain the main model with one change at a time (cpu: several hours)"
	@echo "make goals        write the synthesis goals, the training proofs and the quadruples as text"
	@echo "make bench        time our engines and their peers [FILES='goals.txt folder' TIMEOUT= ENGINES= INTUITR=]"
	@echo "make soak         random goals and statements, judged by another procedure, GHC, Coq and Lean [GOALS=]"
	@echo "make bench-haskell    time goals with declarations, and p2p fill. make bench does this too"
	@echo "make bench-editor     time the code actions of p2p lsp, and watch its memory"
	@echo "make bench-library    whether --import and --example find the function that was meant [FILES=]"
	@echo "make bench-first-order  TPTP problems with quantifiers [FILES= GOALS= TIMEOUT= NANOCOPI=]"
	@echo "make bench-step   time a training step (PROFILE=paper unless given)"
	@echo "make fit-weights  fit the random proof generator to the paper's tables"
	@echo "make publish      replace the recorded results and shipped weights with a run's"

.venv/ready: requirements.txt build-constraints.txt setup.py
	@sh scripts/ensure-venv >&2
	@touch $@

ghc:
	@sh scripts/ensure-tool ghc ghc "Going on with the built-in checker."

djinn:
	@sh scripts/ensure-tool djinn djinn "Going on without Djinn."

judges: djinn
	@sh scripts/ensure-tool cabal cabal-install "The tests in a Cabal project will be skipped."
	@sh scripts/ensure-tool coqc coq "The tests that need Coq will be skipped."
	@sh scripts/ensure-tool nvim neovim "The test in an editor will be skipped."
	@sh scripts/ensure-tool dot graphviz "The test that needs Graphviz will be skipped."
	@sh scripts/ensure-tool chromedriver chromium-driver "The tests in a browser will be skipped."

setup: .venv/ready ghc

prove: setup
	@test -n "$$GOAL" || { echo "Give a goal: make prove GOAL='(a, b) -> (b, a)'" >&2; exit 2; }
	@if [ -z "$$CHECKER" ] && command -v ghc >/dev/null; then CHECKER=ghci; fi; \
	$(BIN)/python -m p2p prove $(call option,engine,ENGINE) $(call option,checker,CHECKER) \
		$(call option,timeout,TIMEOUT) -- "$$GOAL"

test: setup judges
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadfile

test-quick: .venv/ready
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadfile -m "not slow"

gpu-check: .venv/ready
	@$(BIN)/python -m experiments.gpu_check $(call option,runs,RUNS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(STAGES): .venv/ready
	@$(EXPERIMENT)

reproduce synth-eval: setup djinn
	@$(EXPERIMENT) $(call option,timeout,TIMEOUT) $(call option,engines,ENGINES) \
		$(call option,checker,CHECKER) $(call option,goals,GOALS)

bench: .venv/ready djinn
	@$(EXPERIMENT) $(call option,timeout,TIMEOUT) $(call option,engines,ENGINES) \
		$(call option,files,FILES) $(call option,intuitr,INTUITR)

soak: setup
	@$(EXPERIMENT) $(call option,goals,GOALS)

bench-library train-ranker: setup
	@$(EXPERIMENT) $(call option,files,FILES)

bench-first-order: .venv/ready
	@$(EXPERIMENT) $(call option,files,FILES) $(call option,goals,GOALS) $(call option,timeout,TIMEOUT) \
		$(call option,nanocopi,NANOCOPI)

train-context context-designs: .venv/ready
	@$(EXPERIMENT) $(call option,files,FILES)

hard-eval: .venv/ready
	@$(EXPERIMENT) $(call option,timeout,TIMEOUT) $(call option,engines,ENGINES)

bench-step: .venv/ready
	@PROFILE="$${PROFILE:-paper}"; $(EXPERIMENT)
