"""EQuIS: its reports of analytical results, and its electronic data deliverables (EDDs).

Each database has its own list of qualifiers, so those are left to the general reader, which knows the US EPA's letters.
"""

from core.io.known.form import FormatFields, KnownFormat, code_list, with_roles
from core.io.table import Table

_LIMITS_OF_THE_LABORATORY = "reporting_detection_limit method_detection_limit quantitation_limit detection_limit_unit"


def _with_one_set_of_limits(table: Table) -> Table:
    """A report converts its results and their limit to one unit, and leaves the laboratory's limits as they were."""
    fields = FormatFields(table)
    if fields.first("report_result_limit") and fields.first("report_result_value"):
        return with_roles(table, "unused", fields.present(_LIMITS_OF_THE_LABORATORY))
    return table


EQUIS = KnownFormat(
    name="EQuIS",
    signatures=("sys_loc_code", "sys_sample_code", "cas_rn chemical_name detect_flag"),
    roles={
        "site": "sys_loc_code loc_name",
        "sample": "sys_sample_code sample_name",
        "date": "sample_date",
        "top": "start_depth",
        "bottom": "end_depth",
        "analyte": "chemical_name cas_rn",
        "fraction": "fraction total_or_dissolved",
        "matrix": "matrix_code sample_matrix_code",
        "basis": "basis",
        "sample type": "sample_type_code result_type_code reportable_result",
        "result": "report_result_value result_numeric result_value",
        "result text": "report_result_text result_text",
        "unit": "report_result_unit result_unit",
        "qualifier": "detect_flag interpreted_qualifiers validator_qualifiers lab_qualifiers",
        "limit": "report_result_limit reporting_detection_limit method_detection_limit",
        "quantitation limit": "quantitation_limit",
        "limit unit": "detection_limit_unit",
        "unused": """facility_id parent_sample_code organic_yn validated_yn dilution_factor column_number
            lab_matrix_code result_error_delta tic_retention_time subsample_amount subsample_amount_unit final_volume
            final_volume_unit qc_original_conc qc_spike_added qc_spike_measured qc_spike_recovery qc_dup_original_conc
            qc_dup_spike_added qc_dup_spike_measured qc_dup_spike_recovery qc_rpd qc_spike_lcl qc_spike_ucl qc_rpd_cl
            qc_spike_status qc_dup_spike_status qc_rpd_status""",
    },
    codes={
        "detect_flag": code_list(below="N No <", unquantified="TR", above=">", kept="Y Yes"),
        "sample_type_code": code_list(
            control="AB EB FB LB MB RB TB SB BS BD BSD LCS LCSD MS MSD SD FS KD RM RD",
            duplicate="FD FR LR",
        ),
        "result_type_code": code_list(control="SUR SURR IS SC"),
        "reportable_result": code_list(rejected="No N"),
    },
    keys=("sys_sample_code", "sys_loc_code"),
    prepare=_with_one_set_of_limits,
)
