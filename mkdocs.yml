site_name: lusitropy
site_description: The time constant of ventricular relaxation, for every beat
strict: true
# The pages open from a folder, without a server.
use_directory_urls: false
exclude_docs: |
  /pictures.py
  __pycache__/
  /templates/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # Web fonts would need the network.
  font: false
  palette:
    primary: blue grey
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      custom_templates: docs/templates
      handlers:
        python:
          paths: [python]
          options:
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - install.md
      - index.md
      - experiment.md
  - A study:
      - studies.md
      - conditions.md
      - tables.md
      - telemetry.md
  - Load and volume:
      - load.md
      - pressure-volume.md
      - volume-calibration.md
      - perturbation.md
  - During an experiment:
      - real-time.md
  - Data in:
      - exporting.md
      - files.md
  - Results out:
      - notebook.md
      - results.md
      - sharing.md
      - command-line.md
  - Questions:
      - which-tau.md
      - rejected.md
  - Looking up:
      - glossary.md
      - methods.md
      - columns.md
      - reference.md
      - validation.md
      - speed.md
  - Exact rules:
      - reading-rules.md
      - rejection-rules.md
      - loop-rules.md
      - saved-formats.md
  - For contributors:
      - contributing.md
      - architecture.md
