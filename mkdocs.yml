site_name: Park & Ride Planner
site_dir: build/site
# The pages can then be opened from the disk, without a server.
use_directory_urls: false
hooks: [scripts/manual.py]

theme:
  name: readthedocs
  # The theme would load the highlighter from the network.
  highlightjs: false

markdown_extensions:
  - toc: { permalink: true }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Getting started: [tutorial.md, study.md]
  - Inputs: [layers.md, tables.md, gtfs.md, parameters.md]
  - Local evidence: [candidates.md, calibration.md, crowding.md]
  - Decisions: [decision.md, invest.md]
  - Methods and limits: [model.md, search.md, forecast.md, limits.md, performance.md]
  - Scripting: [scripting.md, networkx.md, reference.md]
  - The project: [contributing.md, licence.md]
