"""Small sound files of invented results, for the fuzzer to damage.

Each is a header and one row with semicolons between the cells. The row is repeated, with its fields filled in.
"""

from random import Random

from validation.fuzz.damage import Grid

PLAIN = (
    "site;x;y;date;Zinc (mg/kg);flag\nS{n};{x};{y};2021-0{m}-15;{v};{u}",
    "Well;Lat;Lon;Analyte;Result;Unit;MDL;Qualifier;Sample type\nW{n};{lat};{lon};Lead;{v};ug/L;2;{u};Normal",
    "hole;Easting;Northing;from;to;Cu_ppm;year\nH{m};{x};{y};{n};{n}.5;{sign}{v};202{m}",
)
PLACES = (
    "id;UTM zone;Easting;Northing;Datum;pH\n{n};1{m}S;{x};{y};NAD27;{v}",
    "id;crs;x;y;lon;lat;pH\n{n};EPSG:3263{m};{x};{y};{lon};{lat};{v}",
    "LatD;LatM;LatS;LonD;LonM;LonS;EW;Pb\n52;{n};{m};1;{m};{n};W;{v}",
    "where;Pb\nSRID=27700 POINT({x} {y});{v}",
    "GPS;Pb\n{lat}, {lon};{v}",
    "Grid ref;Pb\nSP{m}1{m}{m}0{m};{v}",
)
LAYOUTS = (
    "A title\n\n;;;Lead;;Zinc;\nSite;X;Y;Result;Qual;Result;Qual\n;m;m;mg/kg;;mg/kg;"
    "\nLOD;;;2;;5;\nS{n};{x};{y};{v};{u};{v};",
    "Site;Lead;;Well;X;Y\nS{n};{v};;S{n};{x};{y}",
    "Site;X;Y;Lead;Lead\n;;;2021;2022\nGuideline;;;50;50\nS{n};{x};{y};{v};{sign}{v}",
    "A title\n3\nx\ny\nvalue m\n{x};{y};{v}",
)
KNOWN = (
    "MonitoringLocationIdentifier;LatitudeMeasure;LongitudeMeasure;ActivityTypeCode;CharacteristicName;"
    "ResultMeasureValue;ResultMeasure/MeasureUnitCode;MeasureQualifierCode;"
    "DetectionQuantitationLimitMeasure/MeasureValue"
    "\nW{n};{lat};{lon};Sample-Routine;Lead;{v};ug/L;{u};2",
    "sys_loc_code;x_coord;y_coord;chemical_name;report_result_value;report_result_limit;detect_flag;start_depth"
    "\nW{n};{x};{y};Lead;{v};2;Y;{m}",
    "StationCode;Latitude;Longitude;Analyte;Result;ResultQualCode;QACode;MDL\nW{n};{lat};{lon};Lead;{v};DNQ;None;2",
    "STATN;LATIT;LONGI;PARAM;BASIS;QFLAG;Value;MUNIT;DEPHU;DEPHL\nW{n};{lat};{lon};PB;D;{sign};{v};mg/kg;0;0.02",
    "code_station;x;y;code_projection;libelle_parametre;resultat;code_remarque\n{n};{x};6{y};26;Plomb;{v};{m}",
    "eventID;decimalLatitude;decimalLongitude;scientificName;individualCount;occurrenceStatus"
    "\ne{n};{lat};{lon};Alpha prima;{m};present",
)
RDB = (
    "#  01049  - Lead, water, micrograms per liter\nsite_no;dec_lat_va;dec_long_va;parm_cd;remark_cd;result_va"
    "\n15s;16s;16s;5s;1s;12s\n0{n};{lat};{lon};01049;{sign};{v}",
    "#  P01049  - Lead, water, micrograms per liter"
    "\nsite_no;lat_va;long_va;r01049;p01049;7_00060_00003;7_00060_00003_cd"
    "\n15s;16s;16s;1s;12s;14n;10s\n0{n};38{m}1{m}0;0841{m}0{m};{sign};{v};{v};A",
)
AGS4_GROUPS = (
    "GROUP;LOCA\nHEADING;LOCA_ID;LOCA_NATE;LOCA_NATN;LOCA_GREF\nUNIT;;m;m;\nTYPE;ID;2DP;2DP;PA\nDATA;B{n};{x};{y};OSGB",
    "GROUP;SAMP\nHEADING;LOCA_ID;SAMP_TOP;SAMP_TYPE;SAMP_BASE\nUNIT;;m;;m\nDATA;B{n};0.30;ES;0.50",
    "GROUP;ABBR\nHEADING;ABBR_HDNG;ABBR_CODE;ABBR_DESC\nDATA;ERES_CODE;P{n};Lead",
    "GROUP;ERES\nHEADING;LOCA_ID;SAMP_TOP;SAMP_TYPE;SPEC_DPTH;ERES_CODE;ERES_RVAL;ERES_RUNI;ERES_RTXT"
    "\nDATA;B{n};0.30;ES;0.30;P1;{v};mg/kg;{sign}{v}",
)
ARCHIVE = {
    "event.txt": "id;eventID;eventDate;decimalLatitude;decimalLongitude\ne{n};e{n};2021-06-01;{lat};{lon}",
    "occurrence.txt": "id;occurrenceID;scientificName;individualCount\ne{n};o{n};Alpha prima;{m}",
}
CELLS = (
    *("<0.5", "1.234,5 mg/kg", "0.5 UJ", "ND<2", "1.2 × 10^3", "16 May 2023 10:20", "05/06/21", "2021-Q3", "44321"),
    *("25°30'36\"S", "25d47m33sN", "0 to 6 in", "2'-4'", "0.5-1.0 m", "mg·L⁻¹", "mg N/kg dry", "Zn (µg/100 g)", "U,J"),
)
NUMBER_FORMATS = ('"<"0.00', "0.0%", '[<0.5]"<0.5";0.0', '0.0;"<"0.0;"ND"', '0.0" U"', "[Red][>=10]0;General")
FORMULAS = ("[organic matter] / 2 * density", '(a + "b c") ^ -2 - -1.5e3', "[benzo[a]pyrene] + a × b")


def filled(seed: str, random: Random, rows: int = 12) -> Grid:
    """The rows of a seed, with its last line repeated for that many samples."""
    *opening, template = seed.split("\n")
    lines = list(opening)
    for number in range(rows):
        is_below = random.random() < 0.2
        fields = {
            "n": number,
            "m": random.randint(1, 3),
            "x": random.randint(431_000, 432_000),
            "y": random.randint(287_000, 288_000),
            "lon": round(random.uniform(-1.6, -1.5), 5),
            "lat": round(random.uniform(52.4, 52.5), 5),
            "v": 2 if is_below else round(random.uniform(3, 90), 1),
            "u": "U" if is_below else "",
            "sign": "<" if is_below else "",
        }
        lines.append(template.format(**fields))
    return [line.split(";") for line in lines]
