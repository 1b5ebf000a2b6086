"""Small files of our own, one for each format."""

MODELS = {
    "table": """\
thickness vp vs density qp qs
2 4 2.5 2.4 200 100
0 6 3.75 2.8 600 300
""",
    "crustal": """\
Crust
number of layers
 2
Parameters
depth of layer top(km)   Vp(km/s)    Vs(km/s)    Rho(g/cm**3)    Qp     Qs
0 4 2.5 2.4 200 100
2 6 3.75 2.8 600 300
*****
""",
    "fk": """\
2 2.5 4 2.4 100 200
0 3.75 6 2.8 300 600
""",
    "model96": """\
MODEL.01
A crust
ISOTROPIC
KGS
FLAT EARTH
1-D
CONSTANT VELOCITY
8
9
10
11
H VP VS
2 4 2.5 2.4 0.005 0.01 0 0 1 1
0 6 3.75 2.8 600 300 0 0 1 1
""",
    "nd": """\
0 4 2.5 2.4 200 100
2 4 2.5 2.4 200 100
mantle
2 6 3.75 2.8 600 300
50 6 3.75 2.8 600 300
""",
    "tvel": """\
crust - P
crust - S
0 4 2.5 2.4
2 4 2.5 2.4
2 6 3.75 2.8
50 6 3.75 2.8
""",
    "axitra": """\
&input
 nfreq=8, sourcefile='a/b'
/
0 4000 2500 2400 200 100
2000 6000 3750 2800 600 300
""",
    "hypo71": """\
HEAD
RESET TEST(01)=.1

  ABCD3030.00N 7830.00E 100

  4.000  0.000
  6.000  2.000

   5. 100.1000. 1.60
""",
    "seisan": """\
RESET TEST(01)=.1

  ABCD3030.00N 7830.00E 100

  4.0      0.0   2.5
  6.0      2.0       N

15.0 100. 200. 1.6
XYZ
""",
    "velest": """\
 A crust
 2  vel,depth
 4.00 0.00 1.0 P
 6.00 2.00 1.0
 2
 2.50 0.00 1.0 S
 3.75 2.00 1.0
""",
    "usgs": """\
2
4 2.5 2.4 2 200 100
6 3.75 2.8 100 600 300
""",
    "kikuchi": """\
A crust
1.0 4.0 2 4 2.5 2.4 2
 6 3.75 2.8 0
 1 6 3.75 2.8 0
""",
}

STATIONS = "network,station,latitude,longitude\nXX,A,30.5,78.5\nXX,B,31,79\n"

POLES_AND_ZEROS = """* NETWORK   (KNETWK): XX
* STATION    (KSTNM): 0012
* LOCATION   (KHOLE): --
* CHANNEL   (KCMPNM): BHZ
* START             : 2001-01-01T00:00:00
* END               : 2599-12-31T23:59:59
* LATITUDE          : 30.5
* LONGITUDE         : 78.5
* DIP               : 180.0
* AZIMUTH           : 0.0
* INPUT UNIT        : M
ZEROS 3
POLES 2
 -1.48e-01 +1.48e-01
 -1.48e-01 -1.48e-01
CONSTANT 6.0e+08
"""

PEER = """PEER NGA STRONG MOTION DATABASE RECORD
Somewhere, 1/2/2003, Upper Dam, 250
ACCELERATION TIME SERIES IN UNITS OF G
NPTS=      6, DT=   .0100 SEC
   .1000000E-01-.2000000E-01   .3000000E+00   .0000000E+00   .5000000E-02
  -.1000000E+00
"""

ESM = """EVENT_NAME: SOMEWHERE
NETWORK: XX
STATION_CODE: 0012
STATION_LATITUDE_DEGREE: 30.5
STATION_LONGITUDE_DEGREE: 78.5
LOCATION: 00
DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS: 20030102_030405.600
SAMPLING_INTERVAL_S: 0.010000
NDATA: 3
STREAM: HNE
UNITS: cm/s
DATA_TYPE: VELOCITY
1.0
-2.0
30.0
"""


def _block(values, across, layout):
    row = [format(values.get(place, -999), layout) for place in range(1, 71)]
    return "\n".join("".join(row[i : i + across]) for i in range(0, 70, across))


COSMOS = f"""Raw acceleration counts   (Format v01.20 with 13 text lines)
Record of somewhere
Hypocenter:
Origin:
Statn No: 02-000012 Code:XX-0012   ORG  Upper Dam
Coords:
Recorder:
Rcrd start time:
Sta Chan   1:250 Deg
Raw record length
Processed:
No filtering
Values used when parameter or data value is unknown/unspecified:   -999, -999.00
  70 Integer-header values follow on   7 lines, Format= (10I8)
{_block({40: 2003, 42: 1, 43: 2, 44: 3, 45: 4, 54: 250}, 10, "8d")}
  70 Real-header values follow on  14 lines, Format= (5F15.6)
{_block({1: 30.5, 2: 78.5, 22: 2, 30: 5.6, 42: 4, 47: 5, 62: 10}, 5, "15.6f")}
   1 Comment line(s) follow, each starting with a "|":
| none
       3 raw accel.   pts, approx    1 secs, units=counts (50),Format=(2I8)
 1000000-2000000
 3000000
End-of-data
"""
