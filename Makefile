# Each target first installs what it needs. All output goes under build/.

export R_LIBS := $(CURDIR)/build/library$(if $(R_LIBS),:$(R_LIBS))
CARGO_TARGET := $(CURDIR)/build/cargo
CARGO_FLAGS := --manifest-path src/rust/Cargo.toml --target-dir $(CARGO_TARGET) --locked
SETUP := sh tools/setup.sh
SUGGESTS := boot mvtnorm ggplot2 callr cmprsk data.table future future.batchtools generics haven survival testthat tibble withr

.PHONY: demo test soak install docs lint bench paper site dist check check-newest check-slurm clean

demo: install
	Rscript tools/demo.R

test: install
	$(SETUP) $(SUGGESTS)
	sh tools/test.sh $(CARGO_FLAGS)

# MINUTES=60 runs for an hour, and SEED=1 starts from that study.
soak: install
	$(SETUP) survival withr
	Rscript tools/soak.R $(or $(MINUTES),20) $(SEED)

install:
	$(SETUP) cli
	mkdir -p build/library
	RCENS_TARGET=$(CARGO_TARGET) R CMD INSTALL --library=build/library .

# Regenerates the wrappers, NAMESPACE and man/.
docs: install
	$(SETUP) roxygen2
	Rscript tools/document.R .

lint: install
	$(SETUP) lintr roxygen2 $(SUGGESTS)
	cargo fmt --manifest-path src/rust/Cargo.toml --all --check
	cargo clippy $(CARGO_FLAGS) --all-targets -- -D warnings
	Rscript tools/lint.R
	Rscript tools/check-layers.R
	sh tools/check-generated.sh

# ONLY=sampling runs one file of bench/.
bench: install
	$(SETUP) callr cmprsk future maxLik rpact survival
	Rscript bench/run.R $(ONLY)

paper: install
	Rscript tools/paper.R build/paper

site: install
	$(SETUP) pkgdown knitr rmarkdown survival pandoc
	Rscript tools/site.R build/site

dist:
	$(SETUP) cli knitr rmarkdown survival pandoc
	RCENS_TARGET=$(CARGO_TARGET) sh tools/dist.sh

# Installs from the tarball and from git, and runs R CMD check.
check: dist
	$(SETUP) remotes qpdf checkbashisms $(SUGGESTS)
	sh tools/check-install.sh

# Runs the check and the tests on the newest R and the oldest Rust, both from conda-forge. It lacks
# future.batchtools, so the one test that needs that is skipped.
check-newest: dist
	sh tools/check-newest.sh $(filter-out future.batchtools,$(SUGGESTS))

# Runs a study on a Slurm of one node, cancels a job, and resumes. It needs root, or sudo.
check-slurm: install
	$(SETUP) slurm future future.batchtools
	sh tools/check-slurm.sh

clean:
	rm -rf build src/*.o src/*.a src/*.so src/rust/target
