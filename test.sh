#!/usr/bin/env bash
# Installs what a tier of tests needs, builds the engine into artifacts/engine, and runs that tier: see docs/testing.md.
# With BLOCKHEAD_PYTHON set, that interpreter is used and nothing is installed.
set -euo pipefail
cd "$(dirname "$0")"
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_UI_LANGUAGE=en
python=${BLOCKHEAD_PYTHON:-/usr/bin/python3}
passed=0 failed=0 skipped=0

case "$*" in
"") slow=false marks="not slow" in_process_marks="not slow" traits=(--filter-not-trait Tier=slow) ;;
# Status 8 is that of a project with no test in the tier.
--slow) slow=true marks=slow in_process_marks="" traits=(--filter-trait Tier=slow --ignore-exit-code 8) ;;
--all) slow=true marks="" in_process_marks="" traits=() ;;
*)
    echo "Usage: ./test.sh [--slow | --all]. Without either, it runs the quick tier." >&2
    exit 2
    ;;
esac

summarise() {
    # A step that broke before any test could fail must not read as a clean run.
    (($? == 0 || failed > 0)) || failed=1
    echo "$passed passed, $failed failed$( ((skipped == 0)) || echo ", $skipped skipped")"
}
trap summarise EXIT

# The sum of the numbers that a pattern matches in standard input.
count() { { grep -oE "$1" || true; } | tr -cd '0-9\n' | awk '{ sum += $1 } END { print sum + 0 }'; }

if [[ -z ${BLOCKHEAD_PYTHON:-} ]]; then
    packages=(python3-pytest python3-pytest-xdist python3-numpy python3-scipy python3-nibabel python3-vtk9 python3-pyqt5 python3-jsonschema
        python3-grpcio python3-protobuf protobuf-compiler protobuf-compiler-grpc mrtrix3 teem-apps dcm2niix python3-pydicom git openssl strace)
    if $slow; then
        packages+=(cmake make g++ python3-pip python3-venv python3-wheel python3-setuptools slurmctld slurmd slurm-client munge pocl-opencl-icd)
        # The tests of generated OpenCL fail without PoCL, where they would otherwise skip.
        export BLOCKHEAD_REQUIRE_POCL=1
    fi
    tests/install-packages.sh "${packages[@]}"
fi
if ! "$python" -c 'from google.protobuf.internal import builder' 2>/dev/null; then
    echo "$python needs protobuf 3.21 or newer, as in Debian 12 and Ubuntu 24.04. BLOCKHEAD_PYTHON chooses another Python." >&2
    exit 1
fi

# The analysers take longer than the compiler, so they belong to the slow tier. Neither runs long enough to repay profiling.
build() { DOTNET_TieredPGO=0 DOTNET_gcServer=0 dotnet "$@" -c Release --disable-build-servers "-p:RunAnalyzers=$slow"; }
dotnet_test() { dotnet test -c Release --no-build --no-ansi --no-progress "$@" | tee -a artifacts/dotnet-test.log; }

rm -rf artifacts/engine artifacts/dotnet-test.log
build build Blockhead.slnx
build publish dotnet/Cli -o artifacts/engine

status=0
dotnet_test --solution Blockhead.slnx "${traits[@]}" || status=1

if $slow; then
    # The kernels' tests again on narrower vectors; 128 bits is NEON's width. InstructionSetTests fails if a switch is ignored.
    kernel_tests=(InstructionSet Wide WholeScan Harmonics Overlap Renderer Linearizer TensorModel SticksKernel TissueSampler SharedWork Volume NonNegativeRidge FibreSpread Placement)
    for name in "${kernel_tests[@]}"; do
        grep -rqw --include='*.cs' "class ${name}Tests" tests/Engine.Tests || { echo "test.sh names ${name}Tests, which is gone." >&2; status=1; }
    done
    kernel_tests=("${kernel_tests[@]/#/*.}")
    for narrower in AVX512:256 AVX2:128; do
        (
            export "DOTNET_Enable${narrower%:*}=0" "BLOCKHEAD_VECTOR_BITS=${narrower#*:}"
            dotnet_test --project tests/Engine.Tests --filter-class "${kernel_tests[@]/%/Tests}" \
                --filter-not-method '*.The_kernel_*' '*_launches_*' '*_device_*' '*_from_the_prior'
        ) || status=1
    done
fi

export BLOCKHEAD_ENGINE=$PWD/artifacts/engine/blockhead
"$python" -m pytest tests/python -m "$marks" -n 2 --dist loadfile -q -ra --color=no | tee artifacts/pytest.log || status=1

# The client's tests again, with the engine inside the Python process. The quick tier repeats only those of the calls themselves.
in_process=(tests/python/test_client_calls.py)
if $slow; then in_process=(tests/python/test_client_*.py); fi
dotnet tests/PythonLauncher/bin/Release/net10.0/PythonLauncher.dll "$python" "${in_process[@]}" -m "$in_process_marks" --in-process -q -ra --color=no |
    tee artifacts/pytest-in-process.log || status=1

totals=$(grep -E '^ +(succeeded|failed|skipped): [0-9]+$' artifacts/dotnet-test.log || true; tail -q -n 1 artifacts/pytest.log artifacts/pytest-in-process.log)
passed=$(count 'succeeded: [0-9]+|[0-9]+ passed' <<<"$totals")
failed=$(count 'failed: [0-9]+|[0-9]+ (failed|error)' <<<"$totals")
skipped=$(count 'skipped: [0-9]+|[0-9]+ skipped' <<<"$totals")
exit $status
