# Each target installs what it needs into a virtual environment in this folder.
# A sourced ROS is used as it is; without one, wheels of rclpy and Fast DDS take its place.

PYTHON ?= python3
VENV := .venv$(if $(ROS_DISTRO),-$(ROS_DISTRO))
RUN := $(VENV)/bin/python -m
INSTALL := $(RUN) pip install --quiet --disable-pip-version-check
HEADERS := $(shell find caerlsm_ros -name '*.pxd')
NATIVE := $(HEADERS) $(wildcard $(HEADERS:.pxd=.py))

export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)

.PHONY: demo test bench tables build clean

demo: build
	$(VENV)/bin/caerlsm demo

test: build $(VENV)/test.done
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) pytest --all-libraries

bench: build
	$(RUN) benchmarks

tables: build
	$(RUN) benchmarks.paper_tables

build: $(VENV)/build.done

clean:
	rm -rf .venv* build out *.egg-info
	find caerlsm_ros \( -name '*.cpp' -o -name '*.so' \) -delete

$(VENV)/base.done: requirements/base.txt requirements/ros-wheels.txt
	$(PYTHON) -m venv $(if $(ROS_DISTRO),--system-site-packages) $(VENV)
	$(INSTALL) --upgrade pip
	$(INSTALL) -r requirements/base.txt $(if $(ROS_DISTRO),,-r requirements/ros-wheels.txt)
	@touch $@

$(VENV)/test.done: $(VENV)/base.done requirements/test.txt
	$(INSTALL) -r requirements/test.txt
	@touch $@

$(VENV)/build.done: $(VENV)/base.done setup.py $(NATIVE)
	@echo "Compiling, which takes a minute or two."
	$(INSTALL) --no-deps --editable . > $(VENV)/build.log 2>&1 || (cat $(VENV)/build.log; false)
	@touch $@
