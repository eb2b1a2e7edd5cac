"""Writes the small scan as a Siemens scanner would: a file for each slice of each volume."""

import numpy as np
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian, MRImageStorage, generate_uid
from small_scan import AFFINE, SIGMA, TABLE, true_signal

PATIENT = {"PatientName": "Doe^Jane", "PatientID": "MRN-48151623", "PatientBirthDate": "19570412"}
LPS = np.array([-1, -1, 1])


def write_series(folder, number, description, table=TABLE, image_type="ORIGINAL\\PRIMARY\\M", tagged=True):
    """Returns the samples, which are on AFFINE's grid, and the series' UID."""
    folder.mkdir(parents=True, exist_ok=True)
    noise = np.random.RandomState(number).normal(0, SIGMA, (2, *true_signal(table).shape))
    data = np.hypot(true_signal(table) + noise[0], noise[1]).round().astype("<u2")
    file = _series(number, description, image_type)
    file.Columns, file.Rows, slices, _ = data.shape
    for volume, (*direction, b) in enumerate(table):
        if tagged:
            private = file.private_block(0x0019, "SIEMENS MR HEADER", create=True)
            private.add_new(0x0C, "IS", int(b))
            private.add_new(0x0E, "FD", list(LPS * direction))
        for k in range(slices):
            file.AcquisitionNumber, file.InstanceNumber = volume + 1, volume * slices + k + 1
            file.SOPInstanceUID = file.file_meta.MediaStorageSOPInstanceUID = generate_uid()
            file.ImagePositionPatient = list(LPS * (AFFINE @ [0, 0, k, 1])[:3])
            file.PixelData = data[:, :, k, volume].T.tobytes()
            file.save_as(folder / f"IM{number}_{file.InstanceNumber:04}", write_like_original=False)
    return data, file.SeriesInstanceUID


def _series(number, description, image_type):
    file = Dataset()
    file.file_meta = FileMetaDataset()
    file.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    file.SOPClassUID = file.file_meta.MediaStorageSOPClassUID = MRImageStorage
    file.is_little_endian, file.is_implicit_VR = True, False
    file.update(PATIENT)
    file.SpecificCharacterSet, file.Modality, file.Manufacturer = "ISO_IR 100", "MR", "SIEMENS"
    file.StudyInstanceUID, file.StudyDate, file.StudyTime = "1.2.3", "20200102", "100000"
    file.SeriesInstanceUID, file.SeriesNumber, file.ImageType = generate_uid(), number, image_type
    file.SeriesDescription = file.ProtocolName = description
    file.AcquisitionDate = file.StudyDate
    file.AcquisitionTime, file.RepetitionTime, file.EchoTime = f"10{number:02}00", 5000, 80
    file.PatientPosition, file.InPlanePhaseEncodingDirection = "HFS", "COL"
    file.ImageOrientationPatient, file.PixelSpacing, file.SliceThickness = [-1, 0, 0, 0, -1, 0], [2, 2], 2
    file.SamplesPerPixel, file.PhotometricInterpretation, file.PixelRepresentation = 1, "MONOCHROME2", 0
    file.BitsAllocated, file.BitsStored, file.HighBit = 16, 12, 11
    return file
