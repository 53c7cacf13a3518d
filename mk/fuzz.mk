# libFuzzer on each tests/fuzz/NAME.c, with the words in NAME.dict if there is one, and the
# first inputs from tests/fuzz/seed. By default a short run that is the same each time;
# FUZZ_SECONDS=N runs each that long, and keeps its corpus.
# FUZZERS=NAME... picks some. An input that fails is saved in $(BUILD)/fuzz.
FUZZERS = $(basename $(notdir $(wildcard tests/fuzz/*.c)))
FUZZ_RUNS = 15000
FUZZ_LENGTH = 4096
FUZZ_OPTIONS = -timeout=25 -max_len=$(FUZZ_LENGTH) -verbosity=0 -artifact_prefix=$(BUILD)/$*- \
	$(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
	$(if $(FUZZ_SECONDS),-max_total_time=$(FUZZ_SECONDS) -entropic_scale_per_exec_time=1 \
	$<.corpus,-seed=1 -runs=$(FUZZ_RUNS)) \
	$<.seeds

run-fuzzer-expression run-fuzzer-record run-fuzzer-state run-fuzzer-what-if: FUZZ_RUNS = 2000
run-fuzzer-fitted: FUZZ_RUNS = 1000
run-fuzzer-import: FUZZ_RUNS = 4000
run-fuzzer-model: FUZZ_RUNS = 300
run-fuzzer-fitted run-fuzzer-model: FUZZ_LENGTH = 32768

# The fuzzers reach no further than these, and building the rest would double their time.
FUZZED = $(wildcard $(patsubst %,lib/%/*.c,base io io/table io/import io/review io/regions kernel model model/compiler \
	engine engine/regions engine/check engine/reproduction engine/stamp infer infer/kalman))

.PHONY: fuzz

fuzz:
	@$(MAKE) -s BUILD=$(BUILD)/fuzz CC=clang CFLAGS='-O1 -g1 -fsanitize=fuzzer-no-link $(SANITIZE)' \
		LIB_SOURCES='$(FUZZED)' $(FUZZERS:%=run-fuzzer-%)

$(BUILD)/fuzzer-%: $(BUILD)/tests/fuzz/%.o $(LIBRARY)
	$(LINK) -fsanitize=fuzzer

run-fuzzer-%: $(BUILD)/fuzzer-%
	@mkdir -p $<.corpus && rm -rf $<.seeds && tests/fuzz/seed $* $<.seeds
	@if $< $(FUZZ_OPTIONS) -print_final_stats=1 >$<.log 2>&1; then \
		echo "ok fuzz $*: $$(sed -n 's/.*number_of_executed_units: //p' $<.log) inputs"; \
	else tail -n 60 $<.log; echo "not ok fuzz $*"; exit 1; fi
