site_name: lusitropy
site_description: The time constant of ventricular relaxation, for every beat
strict: true
# The pages open from a folder, without a server.
use_directory_urls: false
exclude_docs: |
  *.py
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
  - index.md
  - Tasks:
      - conditions.md
      - load.md
      - pressure-volume.md
      - studies.md
      - telemetry.md
      - real-time.md
      - perturbation.md
  - Files and figures:
      - files.md
      - notebook.md
      - results.md
      - command-line.md
  - Questions:
      - which-tau.md
      - rejected.md
  - How it measures:
      - methods.md
      - columns.md
      - validation.md
  - reference.md
  - For contributors:
      - architecture.md
      - speed.md
