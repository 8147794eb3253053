# The usual commands, over CMake. Each first installs the Debian packages that it lacks.
BUILD ?= build
CMAKE_FLAGS ?=
JOBS ?= $(shell nproc)
export CMAKE_GENERATOR ?= Ninja
CTEST = ctest --parallel $(JOBS) --output-on-failure --no-tests=error --timeout 600 \
        --output-junit results.xml

.PHONY: all demo bench test sanitize sanitize-threads lint fuzz fuzz-parsers docs package clean

# $(call build,FOLDER,FLAGS,TARGETS)
build = cmake -S . -B $(1) $(2) $(CMAKE_FLAGS) --log-level=WARNING && \
        cmake --build $(1) --parallel $(JOBS) --target $(3)

all:
	@scripts/install-packages build
	$(call build,$(BUILD),,product)

# The first program has a bug, so Heddle must exit with status 1.
demo: all
	$(BUILD)/heddle --check assert examples/tutorial/tickets.c; test $$? = 1
	$(BUILD)/heddle examples/tutorial/tickets_fixed.c

# Times Heddle beside Clang and the peers that are on PATH. `bench/compare.py --help` has the flags.
INPUTS ?= bench/examples.tsv
BENCH_FLAGS ?=
bench: all
	@scripts/install-packages bench
	bench/compare.py --heddle $(BUILD)/heddle $(BENCH_FLAGS) $(INPUTS)

test:
	@scripts/install-packages build test
	$(call build,$(BUILD),-DHEDDLE_TESTS=ON,all)
	$(CTEST) --test-dir $(BUILD)

# The tests again, under AddressSanitizer and UndefinedBehaviorSanitizer.
sanitize:
	@scripts/install-packages build test
	$(call build,$(BUILD)-sanitize,-DHEDDLE_TESTS=ON -DHEDDLE_SANITIZE=ON,all)
	$(CTEST) --test-dir $(BUILD)-sanitize

# The tests of the parallel search, under ThreadSanitizer.
sanitize-threads:
	@scripts/install-packages build test
	$(call build,$(BUILD)-threads,-DHEDDLE_TESTS=ON -DHEDDLE_SANITIZE_THREADS=ON,heddle)
	$(CTEST) --test-dir $(BUILD)-threads --tests-regex programs_parallel

lint:
	@scripts/install-packages build test lint
	$(call build,$(BUILD),-DHEDDLE_TESTS=ON,libheddle)
	scripts/lint $(BUILD)

# Checks the engines against each other on generated programs, for much longer than the tests do.
fuzz:
	@scripts/install-packages build test
	$(call build,$(BUILD),-DHEDDLE_TESTS=ON,heddle-fuzz)
	$(BUILD)/heddle-fuzz --count 20000
	for model in tso pso rmo; do $(BUILD)/heddle-fuzz --memory $$model --count 10000 || exit; done

# Runs libFuzzer on each of our parsers for this long.
FUZZ_SECONDS ?= 60
fuzz-parsers:
	@scripts/install-packages build test fuzz
	$(call build,$(BUILD)-libfuzzer,-DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 \
	  -DHEDDLE_TESTS=ON -DHEDDLE_SANITIZE=ON -DHEDDLE_LIBFUZZER=ON,fuzz_parsers)
	scripts/fuzz-parsers $(BUILD)-libfuzzer $(FUZZ_SECONDS)

# Brings the table of options in docs/command.md up to date.
docs: all
	sed -i '/^<!-- generated/q' docs/command.md
	$(BUILD)/heddle --emit markdown >>docs/command.md

package: all
	@scripts/install-packages package
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD) $(BUILD)-sanitize $(BUILD)-threads $(BUILD)-libfuzzer
