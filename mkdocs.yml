site_name: Swapyard
site_description: Facility layout and quadratic assignment
strict: true

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight:
      noclasses: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., db, solver]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_signature_annotations: true
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            docstring_options:
              warn_unknown_params: false
              warn_missing_types: false

nav:
  - index.md
  - Tutorials:
      - tutorials/first-saving.md
      - tutorials/areas.md
      - tutorials/job-shop.md
      - tutorials/aisles.md
      - tutorials/first-moves.md
      - tutorials/researchers.md
  - Using it:
      - browser.md
      - drafts.md
      - inputs.md
      - sites.md
      - files.md
      - areas.md
      - machines.md
      - aisles.md
      - rows.md
      - drawings.md
      - rules.md
      - equipment.md
      - pictures.md
      - trade-offs.md
      - proofs.md
      - database.md
      - scipy.md
      - cluster.md
      - scale.md
      - deploying.md
      - compiling.md
      - troubleshooting.md
  - Reference:
      - reference.md
      - python.md
      - http.md
      - glossary.md
  - How it works:
      - method.md
      - sparse.md
      - area-method.md
      - machine-method.md
      - aisle-method.md
      - performance.md
      - architecture.md
      - adding-a-method.md
      - adding-a-rule.md
