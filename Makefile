# Settings reach the commands through the environment, so neither make nor the shell expands them.
SETTINGS := GOAL ENGINE CHECKER TIMEOUT PROFILE SEED JOBS ENGINES RUNS
$(foreach name,$(SETTINGS),$(eval override $(name) := $$(value $(name))))
export $(SETTINGS)

# $(call option,flag,NAME) is --flag="$NAME" if NAME is set.
option = $${$(2):+"--$(1)=$$$(2)"}

BIN := .venv/bin
EXPERIMENT = $(BIN)/python -m experiments $@ $(call option,profile,PROFILE) $(call option,seed,SEED) \
	$(call option,jobs,JOBS) $(call option,runs,RUNS)

.NOTPARALLEL:
.PHONY: help setup ghc prove test lint data train table-acc synth-eval bench-step fit-weights publish

help:
	@echo "make prove GOAL='(a, b) -> (b, a)'   prove a goal [ENGINE= CHECKER= TIMEOUT=]"
	@echo "make setup        make .venv and install GHC; the other targets do this as needed"
	@echo "make test         run the tests"
	@echo "make lint         run ruff and mypy"
	@echo
	@echo "Experiments, with [PROFILE=cpu|paper|smoke SEED= JOBS= RUNS=]:"
	@echo "make data         make the data set, and print its tables beside the paper's"
	@echo "make train        train both networks, or go on from the last snapshot"
	@echo "make table-acc    accuracy by depth and rule, beside the paper's"
	@echo "make synth-eval   prove validation goals through GHCi [TIMEOUT= ENGINES= CHECKER=]"
	@echo "make bench-step   time a training step (PROFILE=paper unless given)"
	@echo "make fit-weights  fit the random proof generator to the paper's tables"
	@echo "make publish      replace the recorded results and shipped weights with a run's"

.venv/ready: requirements.txt build-constraints.txt setup.py
	@sh scripts/ensure-venv >&2
	@touch $@

ghc:
	@sh scripts/ensure-ghc

setup: .venv/ready ghc

prove: setup
	@test -n "$$GOAL" || { echo "Give a goal: make prove GOAL='(a, b) -> (b, a)'" >&2; exit 2; }
	@if [ -z "$$CHECKER" ] && command -v ghc >/dev/null; then CHECKER=ghci; fi; \
	$(BIN)/python -m p2p prove $(call option,engine,ENGINE) $(call option,checker,CHECKER) \
		$(call option,timeout,TIMEOUT) -- "$$GOAL"

test: setup
	$(BIN)/python -m pytest

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

data train table-acc fit-weights publish: .venv/ready
	@$(EXPERIMENT)

synth-eval: setup
	@$(EXPERIMENT) $(call option,timeout,TIMEOUT) $(call option,engines,ENGINES) \
		$(call option,checker,CHECKER)

bench-step: .venv/ready
	@PROFILE="$${PROFILE:-paper}"; $(EXPERIMENT)
