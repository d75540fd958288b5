name: dvitrip
description: Install and cache dvitrip, and gate a job on a DVI driver's conformance

inputs:
  drivers:
    description: Driver files or presets, separated by spaces
    default: dvitrip.toml
  baseline:
    description: The file of known failures
    default: ''
  args:
    description: More flags for `dvitrip check`. Quotes group words, and nothing is expanded
    default: ''
  working-directory:
    description: The folder in which dvitrip runs
    default: .
  report:
    description: The folder for the reports and the files of each failure
    default: dvitrip-report
  artifact:
    description: The name under which that folder is uploaded. If empty, it is not
    default: dvitrip-${{ github.job }}-${{ strategy.job-index }}
  check:
    description: If false, dvitrip is only put on PATH
    default: 'true'

outputs:
  status:
    description: The exit status of `dvitrip check`
    value: ${{ steps.check.outputs.status }}
  report:
    description: The absolute path of the folder of reports
    value: ${{ steps.check.outputs.report }}

runs:
  using: composite
  steps:
    - id: key
      shell: bash
      run: '"$GITHUB_ACTION_PATH/packaging/action" key'
      env:
        INPUT_CHECK: ${{ inputs.check }}
    - id: cache
      uses: actions/cache/restore@v5
      with:
        key: ${{ steps.key.outputs.key }}
        path: ${{ steps.key.outputs.prefix }}
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/packaging/action" install'
    # Saved before the gate, since a plain actions/cache saves nothing in a job that fails.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        key: ${{ steps.key.outputs.key }}
        path: ${{ steps.key.outputs.prefix }}
    - id: check
      if: inputs.check == 'true'
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: '"$GITHUB_ACTION_PATH/packaging/action" check'
      env:
        INPUT_DRIVERS: ${{ inputs.drivers }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_REPORT: ${{ inputs.report }}
    - if: ${{ !cancelled() && steps.check.outputs.report != '' && inputs.artifact != '' }}
      uses: actions/upload-artifact@v6
      # Only dvitrip decides whether the gate passes.
      continue-on-error: true
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.check.outputs.report }}
