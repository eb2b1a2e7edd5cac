"""The background fit, the upload cache and the engine's life."""

import json
import os
import signal
import subprocess
import sys
import threading
import types
from contextlib import suppress

import numpy as np
import pytest
import scene_support as s
from blockhead_client import BadInputError, Client
from client_support import wait_until
from host_support import make_certificate, serving
from scene_support import slicer

from BlockheadLib import BlockheadLogic, EngineSettings, FitRequest, UserError
from BlockheadLib.running import packages

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="The engine is found through /proc.")


def start_slow_fit(logic):
    dwi = s.add_slow_dwi()
    logic.start_fit(FitRequest(dwi, sigma=10, threads=1))
    s.poll_until(logic, lambda: logic.status.block_count and s.model_named("preview"))
    return dwi


def assert_workers_end():
    for thread in threading.enumerate():
        if thread.name == "Blockhead fit":
            thread.join(30)
            assert not thread.is_alive()


def test_blocks_are_previewed_and_stop_keeps_the_best_so_far(logic):
    dwi = start_slow_fit(logic)
    s.poll_until(logic, lambda: s.model_named("preview").GetPolyData().GetNumberOfCells())
    assert s.model_named("preview").GetTransformNodeID() == dwi.GetTransformNodeID()
    assert logic.status.aicc and logic.status.tensor_aicc and not logic.fits

    logic.stop()
    fit = logic.wait()
    assert fit.summary.stopped_early and fit.summary.block_count > 0
    assert s.model_named("preview") is None


@pytest.mark.parametrize("interrupt", ["close the scene", "delete the scan"])
def test_a_fit_that_loses_its_nodes_is_cancelled(logic, interrupt):
    dwi = start_slow_fit(logic)
    slicer.mrmlScene.Clear(0) if interrupt == "close the scene" else slicer.mrmlScene.RemoveNode(dwi)

    assert logic.poll().state == "cancelled"
    assert_workers_end()
    assert not logic.fits and not s.nodes("Model")


def test_a_refit_survives_the_deletion_of_its_fit_and_a_cancelled_one_changes_nothing(logic, fit):
    logic.start_refit(fit, [2])
    logic.cancel()
    assert_workers_end()
    assert fit.visible and fit.summary.block_count == 2

    logic.start_refit(fit, [2])
    logic.remove_fit(fit)
    assert [logic.wait()] == logic.fits != [fit]


def test_releasing_the_roi_refits_and_only_a_changed_scan_is_uploaded(logic, monkeypatch):
    uploads, upload = [], Client.upload_scan
    monkeypatch.setattr(Client, "upload_scan", lambda *arguments: uploads.append(1) or upload(*arguments))
    dwi, roi = s.add_dwi(), s.add_roi()
    request = FitRequest(dwi, roi=roi, model="tensor")
    fit = logic.fit(request)
    voxels = fit.report()["voxels"]

    logic.refit_on_release(roi, lambda: request)
    for size in (20, 10):
        roi.SetSize(size, size, size)
        roi.InvokeEvent(roi.PointEndInteractionEvent)
    assert logic.wait() is fit and fit.report()["voxels"] < voxels / 10
    assert len(uploads) == 1

    slicer.util.arrayFromVolume(dwi)[0, 0, 0, 0] += 1
    logic.fit(request)
    dwi.SetBValue(5, 990)
    logic.fit(request)
    assert len(uploads) == 3

    roi.SetInsideOut(True)
    roi.InvokeEvent(roi.PointEndInteractionEvent)
    assert logic.status.state == "failed" and "inside out" in logic.status.message


@linux_only
@pytest.mark.slow
def test_the_engine_starts_on_demand_restarts_after_a_crash_and_ends_on_close(blockhead, monkeypatch):
    monkeypatch.setattr(slicer, "app", types.SimpleNamespace(), raising=False)
    monkeypatch.setattr(slicer.util, "startupEnvironment", lambda: {**os.environ, "MARK": "1"}, raising=False)
    others = s.engine_ids()
    logic = BlockheadLogic(EngineSettings(str(blockhead)))
    assert s.engine_ids() == others
    try:
        start_slow_fit(logic)
        [engine] = s.engine_ids() - others
        with open(f"/proc/{engine}/environ") as environment:
            assert "MARK=1" in environment.read().split("\0")
        os.kill(engine, signal.SIGKILL)
        with pytest.raises(UserError, match="The engine ended"):
            logic.wait()
        assert not s.nodes("Model")
        assert logic.fit(FitRequest(s.add_dwi(), model="tensor")).summary.model == "tensor"
    finally:
        logic.close()
    assert s.engine_ids() == others


def test_a_remote_engine_is_used_and_left_running(logic, blockhead):
    command = [blockhead, "serve", "--exit-with-parent"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as host:
        announced = json.loads(host.stdout.readline())
        logic.use_engine(EngineSettings(address=announced["address"], token=announced["token"]))
        assert logic.fit(FitRequest(s.add_dwi(), model="tensor")).summary.model == "tensor"
        logic.use_engine(EngineSettings(address=announced["address"], token="wrong"))
        with pytest.raises(UserError, match="token"):
            logic.models()
        assert host.poll() is None


@pytest.mark.slow
def test_a_scan_that_expired_on_a_tls_host_is_uploaded_again(logic, blockhead, tmp_path):
    certificate, options = make_certificate(tmp_path)
    with serving(blockhead, *options, "--idle-seconds", "2", "--max-items", "2") as (_, host):
        logic.use_engine(EngineSettings(**host, root_certificate=str(certificate)))
        request = FitRequest(s.add_dwi(), model="tensor")
        first = logic.fit(request).summary.aicc

        # The host has two places, so both are free only once the scan has expired.
        def has_expired():
            with suppress(BadInputError), other.upload_mask([[[1]]], np.eye(4)):
                other.upload_mask([[[1]]], np.eye(4)).release()
                return True

        with Client.connect(**host, root_certificate=certificate) as other:
            wait_until(has_expired)
        assert logic.fit(request).summary.aicc == first


def test_missing_packages_are_named(logic, monkeypatch):
    assert logic.missing_packages() == []
    monkeypatch.setattr(packages.metadata, "version", {"protobuf": "3.20.3", "grpcio": "1.70.0rc1"}.get)
    assert logic.missing_packages() == ["protobuf>=4.21.12"]
    with pytest.raises(UserError, match="pip_install"):
        logic.fit(FitRequest(s.add_dwi()))
