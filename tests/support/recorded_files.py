"""Small files of our own: responses and noise as other programs write them."""

# A 30 s seismometer of 6e8 counts for each m/s.
NEIC = """\
* CHANNEL(NSCL)XXALFA HHZ10
* NETWORK      XX
* STATION      ALFA
* COMPONENT    HHZ
* LOCATION     10
* EFFECTIVE    2015-01-01 00:00:00.0
* ENDDATE      2037-12-31 23:59:59.0
* INPUT UNIT   NM
* OUTPUT UNIT  COUNT
* LAT-SEED     30.5
* LONG-SEED    78.25
* ELEV-SEED    55.0
* DIP          90.0
* AZIMUTH      0.0
* Station moved in 2014
* ****
CONSTANT 6.0E-01
ZEROS 3
POLES 2
 -1.48E-01 1.48E-01
 -1.48E-01 -1.48E-01
"""

ISOLA = """\
A0
1.0
count-->m/sec
1.666667e-09
zeroes
2
0.000000e+00     0.000000e+00
0.000000e+00     0.000000e+00
poles
2
-1.480000e-01    1.480000e-01
-1.480000e-01    -1.480000e-01
Info:  01-Jan-2020  ALFA  Digi sens  400000  Seism sens   1500
"""

SAF = """\
SESAME ASCII data format (saf) v. 1    (this line must not be modified)
# made up
STA_CODE = ALFA
START_TIME = 2020 03 04 05 06 07.500
SAMP_FREQ = 62.5
NDAT = 0000000004
SENSOR_TYPE = Velocity
NORTH_ROT = 0
UNITS = Counts
CH0_ID = V
CH1_ID = N
CH2_ID = E
STA_X =
####--------------------------------
1.5 -2000.25 3.0
4.0 5.5 -6.0
-7.0 8.0 9.5
10.0 11.0 12.0
"""


def knet(direction, counts):
    """At 10 Hz from 15 s before 1970, at latitude 1, with 2000 gal in 8388608 counts."""
    japan = "1970/01/01 09:00:00"
    header = {
        **{"Origin Time": japan, "Lat.": 0, "Long.": 20, "Depth. (km)": 10, "Mag.": 6},
        **{"Station Code": "A", "Station Lat.": 1, "Station Long.": 20, "Station Height(m)": 0},
        **{
            "Record Time": japan,
            "Sampling Freq(Hz)": "10Hz",
            "Duration Time(s)": len(counts) // 10,
        },
        **{"Dir.": direction, "Scale Factor": "2000(gal)/8388608", "Max. Acc. (gal)": 1},
        **{"Last Correction": japan, "Memo.": ""},
    }
    rows = [f"{key:<18}{value}" for key, value in header.items()]
    rows += ["".join(f"{count:8.0f} " for count in row) for row in counts.reshape(-1, 8)]
    return "\n".join([*rows, ""])
