"""The Water Quality Portal of the USGS and the US EPA, under its legacy headers and those of WQX 3.

The codes are those of the WQX domain lists for result qualifiers, detection conditions and activity types.
"""

import re

from core.io.known.form import KnownFormat, code_list
from core.io.notation.flags import Meaning

_QUALIFIERS = code_list(
    below="U K DL IDL LT KK RNON CUG <2B UJ BU DU HU UH",
    unquantified="BQL BRL LTGTE 2-5B D>T",
    above="GT LL",
    rejected="R NLBL NLRO EER",
    control="SSRV",
    estimated="""J J+ J- J-1 J-R AP ALK E EE ECI EMPC ESD EST EVA EVAD EVID F GXB HE HVER I PK RPDX SBB
        CKB CKBJ CKG CKJ BJ JB DJ HJ JH""",
    # These tell of the sample's handling or the batch's checks, and leave the result as it is.
    kept="""$ & ( ) * + = ^ A AC AL ALT AR B BAC BH BS BSR BT BVER C C25 CAJ CAN CBC CBG CBL CC CDI CG CLC CNT CON CSR
        D DB DE DEC DH DI DOM DT EFAI FDB FDC FDL FEQ FFB FFD FFS FFT FH FIS FL FLA FLC FLD FLS FMD FMS FPC FPP FPR FQC
        FRS FSD FSL FSP FUB G GR4 H H2 H3 HH HIB HICC HIM HLBL HMSD HMSR HNRO HQ HTH ICA INT IQCOL IS ISAC ISP ISR ISR**
        ITNA ITNM JCN JCW KCF KCX L LAC LBF LCS LF LICC LIS LLBL LLS LMSD LMSR LNRO LO LOB LOPR LQ LR LSSR LVER M6F MDL
        MI MSD MSR N NA NAI NFNS NHS NN NPNF NRB NRO NRP NRR NRS NSQ NW O OA3 OS3 OTHER OUT P PB PNQ PP PPD PQL PRE Q QC
        QCI RA RC REX RIN RLRS RMAX RNAF RP RPO RR RV RVB S2 SCA SCF SCP SCX SD%EL SDROL SLB SM SS SSR SUS T TMLF TOC TT
        UDL UDQ UNC V VS VVRR VVRR2 ZZ""",
)
_CONDITIONS = code_list(
    below="""Not Detected | Not Detected at Detection Limit | Not Present | Below Detection Limit | *Non-detect
        | Below Daily Detection Limit | Below Long-term Blank-basd Dt Limit | Below Method Detection Limit
        | Below Sample-specific Detect Limit | Below System Detection Limit""",
    unquantified="""Detected Not Quantified | Present Below Quantification Limit | Below Reporting Limit | Trace
        | Not Detected at Reporting Limit | Between Inst Detect and Quant Limit | *Present <QL""",
    above="Present Above Quantification Limit | Above Operating Range | *Present >QL",
    kept="""Not Reported | High Moisture | Reported in Raw Data (attached) | Value Decensored
        | Systematic Contamination""",
)
_CONTROL = re.compile(r"blank|spike|calib|control standard|reference|surrogate|(negative|positive) control")
_DUPLICATE = re.compile(r"replicate|duplicate|split|re-analysis|sensitivity")


def _activity_meaning(activity: str) -> Meaning:
    """By its words, since WQX 3 orders them differently. Quality control that repeats a sample is a sample."""
    text = activity.lower()
    if _CONTROL.search(text):
        return "control"
    if _DUPLICATE.search(text):
        return "duplicate"
    return "control" if text.startswith("quality control") else "kept"


PORTAL = KnownFormat(
    name="the Water Quality Portal",
    signatures=(
        "ResultMeasureValue",
        "ResultDetectionConditionText",
        "Result_ResultDetectionCondition",
        "DetectionQuantitationLimitMeasure/MeasureValue",
        "ActivityStartDate CharacteristicName",
        "Result_Measure Result_Characteristic",
        "Result_Measure Result_MeasureUnit",
        "MonitoringLocationIdentifier LatitudeMeasure",
    ),
    roles={
        "site": "MonitoringLocationIdentifier Location_Identifier MonitoringLocationName Location_Name",
        "sample": "ActivityIdentifier Activity_ActivityIdentifier",
        "date": "ActivityStartDate Activity_StartDate",
        "analyte": "CharacteristicName Result_Characteristic",
        "fraction": "ResultSampleFractionText Result_SampleFraction",
        "matrix": """ActivityMediaName Activity_Media ActivityMediaSubdivisionName Activity_MediaSubdivision
            StatisticalBaseCode Result_StatisticalBase SubjectTaxonomicName ResultBiological_Taxon
            SampleTissueAnatomyName ResultBiological_SampleTissueAnatomy""",
        "basis": """MethodSpeciationName MethodSpecificationName Result_MethodSpeciation ResultWeightBasisText
            Result_WeightBasis""",
        "sample type": "ActivityTypeCode Activity_TypeCode",
        "result": "ResultMeasureValue Result_Measure",
        "unit": "ResultMeasure/MeasureUnitCode Result_MeasureUnit",
        "qualifier": """ResultDetectionConditionText Result_ResultDetectionCondition MeasureQualifierCode
            Result_MeasureQualifierCode ResultStatusIdentifier Result_MeasureStatusIdentifier""",
        "limit": "DetectionQuantitationLimitMeasure/MeasureValue DetectionLimit_MeasureA DetectionLimit_MeasureB",
        "limit type": "DetectionQuantitationLimitTypeName DetectionLimit_TypeA DetectionLimit_TypeB",
        "limit unit": """DetectionQuantitationLimitMeasure/MeasureUnitCode DetectionLimit_MeasureUnitA
            DetectionLimit_MeasureUnitB""",
        "unused": """ActivityStartTime/TimeZoneCode ActivityEndTime/TimeZoneCode Activity_StartTimeZone
            Activity_EndTimeZone ResultIdentifier Result_MeasureIdentifier ResultValueTypeName Result_MeasureType
            DataQuality/PrecisionValue DataQuality/BiasValue DataQuality/ConfidenceIntervalValue PrecisionValue
            DataQuality/UpperConfidenceLimitValue DataQuality/LowerConfidenceLimitValue
            ResultDetectionQuantitationLimitUrl Result_CharacteristicUserSupplied Result_CharacteristicGroup
            Result_CharacteristicComparable DetectionLimit_CommentA DetectionLimit_CommentB""",
    },
    codes={
        "MeasureQualifierCode Result_MeasureQualifierCode": _QUALIFIERS,
        "ResultDetectionConditionText Result_ResultDetectionCondition": _CONDITIONS,
        "ResultStatusIdentifier Result_MeasureStatusIdentifier": code_list(
            rejected="Rejected",
            kept="Accepted Final Validated Preliminary Provisional Historical Unreviewed Raw",
        ),
        "ActivityTypeCode Activity_TypeCode": _activity_meaning,
    },
)
