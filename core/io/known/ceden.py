"""CEDEN, the California Environmental Data Exchange Network: its downloads, and its templates for submission.

What is quality control, and what is rejected, follows the State Water Board's own screening of the data.
"""

import numpy as np

from core.io.known.form import FormatFields, KnownFormat, code_list, translated, with_columns
from core.io.notation.cells import read_cell
from core.io.table import Table

_RESULT_QUALIFIER = "ResultQualCode ResQualCode"
_WITHOUT_ESTIMATE = "DNQ (no value)"
_QA_CODES = code_list(
    rejected="""BT FDO FEU FIA FIF FIV FNM FS FTD FTT FUD LRGN LRIL LRIP LRIU LRJ LRJA LRM LRQ LST R RIP RIU RJ RLST TR
        VFIF VFNM VR VRBS VRBZ VRDO VRGN VRIL VRIP VRIU VRJ VRLB VRLST VRVQ VTR VVQ""",
    estimated="J JA JDL VJ VJA",
    kept="""None NR AWM AY BB BBM BCQ BE BH BLM BRK BRKA BS BV BX BY BZ BZ15 C CE CIN CJ CNP CQA CS CSG CT CVH CVHB CVL
        CVLB CZM D DB DBLOD DBM DF DG DO DRM DS DT ERV EUM EX F FCL FDC FDI FDP FDR FDS FIB FIO FIP FIT FLV FO FX GB GBC
        GC GCA GD GN GR H H6 H8 H22 H24 HB HD HH HNO2 HR HS HT IE IF IL ILM ILN ILO IM IP IP5 IPMDL2 IPMDL3 IPRL IS IU
        IZM LB LC M MAL MN N NAS NBC NC NG NMDL NRL NTR OA OV P PG PI PJ PJM PJN PP PRM Q QAX QG RE REL RPV RQ RU RY SC
        SCR SLM TA TAC TC TCI TCT TD TH THS TK TL TNC TNS TOQ TP TS TW UF UJ UKM ULM UOL VBB VBS VBY VBZ VBZ15 VC VCJ
        VCO VCQ VCR VD VDO VDS VELB VEUM VFDP VFO VGB VGBC VGN VH VH8 VH24 VHB VIE VIL VILN VILO VIP VIP5 VIPMDL2
        VIPMDL3 VIPRL VIS VIU VLB VLMQO VM VNBC VNC VNMDL VNTR VPJM VPMQO VQAX VQCA VQCP VQN VRE VREL VRQ VS VSC VSCR
        VSD3 VTAC VTCI VTCT VTNC VTOQ VTW WOQ""",
)


def _without_placeholders(table: Table) -> Table:
    """CEDEN writes -88 for a number that it lacks. A result that is detected, and has no estimate, is censored."""
    fields = FormatFields(table)
    changed = {}
    for header in fields.present("Latitude Longitude TargetLatitude TargetLongitude ActualLatitude ActualLongitude"):
        is_placeholder = translated(table.columns[header], lambda text: read_cell(text).point == -88).astype(bool)
        changed[header] = np.where(is_placeholder, "", table.columns[header])
    qualifier = fields.first(_RESULT_QUALIFIER)
    result = fields.first("Result")
    if qualifier and result:
        has_estimate = translated(table.columns[result], lambda text: max(read_cell(text).point, 0) > 0).astype(bool)
        codes = table.columns[qualifier]
        changed[qualifier] = np.where((codes == "DNQ") & ~has_estimate, _WITHOUT_ESTIMATE, codes)
    return with_columns(table, changed)


CEDEN = KnownFormat(
    name="CEDEN",
    signatures=(
        "ResultQualCode",
        "ResQualCode",
        "StationCode SampleTypeCode",
        "StationCode QACode",
        "StationCode DataQuality",
    ),
    roles={
        "site": "StationCode StationName",
        "date": "SampleDate",
        "analyte": "Analyte AnalyteName",
        "fraction": "FractionName",
        "matrix": "MatrixName",
        "sample type": "SampleTypeCode",
        "replicate": "CollectionReplicate ResultsReplicate Replicate LabReplicate",
        "result": "Result",
        "unit": "Unit UnitName",
        "qualifier": f"{_RESULT_QUALIFIER} QACode ComplianceCode BatchVerification BatchVerificationCode DataQuality",
        "limit": "MDL",
        "quantitation limit": "RL",
        "unused": "DW_AnalyteName DataQualityIndicator LocationCode ExpectedValue DilutionFactor Observation",
    },
    codes={
        _RESULT_QUALIFIER: code_list(
            below="ND < <= A",
            above="> >=",
            estimated="DNQ JF",
            rejected="NA NR NRS NRT",
            kept="= P PA COL CG NSI /oC w/C",
        )
        | {_WITHOUT_ESTIMATE: "unquantified"},
        "QACode": _QA_CODES,
        "ComplianceCode": code_list(rejected="Rej", estimated="Est", kept="Com Qual Scr Pend Hist NR NA"),
        "BatchVerification BatchVerificationCode": code_list(
            rejected="VR VCN", kept="NA NR VAC VAF VAP VI VLC VLF VMD VQI VQN VTC"
        ),
        # MetaData also marks replicates, which are samples; the controls among those rows are told by other columns.
        "DataQuality": code_list(
            rejected="Reject record | Error in data",
            kept="""Passed | Passed QC | Some review needed | Extensive review needed | Spatial accuracy unknown
                | Unknown data quality | MetaData""",
        ),
        "SampleTypeCode": code_list(
            control="""LabBlank FieldBlank TravelBlank EquipBlank DLBlank FilterBlank BottleBlank LCS CRM MS1 MS2 MS3
                MSBLDup CNEG""",
            duplicate="CompBLDup FieldBLDup FieldBLDup_Grab FieldBLDup_Int",
        ),
        "StationCode": code_list(control="LABQA LABQA_SWAMP FIELDQA FIELDQA_SWAMP 000NONPJ 000NONSW"),
        "MatrixName": code_list(control="blankwater labwater blankmatrix"),
    },
    prepare=_without_placeholders,
)
