name: Set up Tickpipe
description: Installs Tickpipe, a Vulkan driver that needs no GPU, and makes the job's later steps use it

inputs:
  package:
    description: >-
      A tarball, Debian package or wheel from scripts/package: a path, or a pattern that matches one file.
      Without it Tickpipe is built, which needs Rust, and cached.
    default: ''
  system-packages:
    description: The Debian packages to install if they are missing. Empty for none.
    default: libvulkan1 xvfb

# Inputs reach the commands through the environment, so that no shell reads them as code.
runs:
  using: composite
  steps:
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" install-system-packages'
      env:
        SYSTEM_PACKAGES: ${{ inputs.system-packages }}

    - if: inputs.package != ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" unpack'
      env:
        PACKAGE: ${{ inputs.package }}

    - id: build
      if: inputs.package == ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" name-build'

    - id: cache
      if: inputs.package == ''
      uses: actions/cache/restore@v4
      with:
        path: ${{ steps.build.outputs.path }}
        key: ${{ steps.build.outputs.key }}

    - if: inputs.package == '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" build'

    # Saved at once: actions/cache itself would save nothing from a job whose tests go on to fail.
    - if: inputs.package == '' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ steps.build.outputs.path }}
        key: ${{ steps.build.outputs.key }}

    - shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" export-environment'
