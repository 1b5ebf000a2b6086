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
    "nonlinloc": """\
CONTROL 1 54321
# LAYER depth Vp gradient Vs gradient density gradient
LAYER 0.0 4.0 0.0 2.5 0.0 2.4 0.0
LAYER 2.0 6.0 0.0 3.75 0.0 2.8 0.0
""",
    "qseis": """\
 1 3 5  |int: of something else;
 0  |int: the switch for a spherical earth;
 0.25 0.25 5.0
 3  |int: the count;
# no depth vp vs ro qp qs
1 0 4 2.5 2.4 200 100
2 2 4 2.5 2.4 200 100
3 2 6 3.75 2.8 600 300
 0  |int: the count under the receivers;
""",
    "specfem": """\
NLAYER 2
LAYER 1 2400 4000 2500 0
LAYER 2 2800 6000 3750 -2000
INCIDENT_WAVE p
""",
    "hypoinverse": """\
MODEL
 4.00 0.00
 6.00 2.00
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

# Each has ALFA at 38.1, -22.25 and 450 m, and BRAV at -8.205, 112.785 and -1455 m.
STATION_FILES = {
    "seisan": """\
RESET TEST(02)=500.0

 WEST
  ALFA38 6.00N 2215.00W 450       ! a remark
- BRAV 812300S11247100E1455  0.00

  5.8       0.0

15.0 1100.2200. 1.74
""",
    "hypoinverse 1": "ALFA 38  6.00N 22 15.00W 450\nBRAV  8 12.30S112 47.10E -1455\n",
    "hypoinverse 2": (
        "ALFA  XX  HHZ  38  6.0000N 22 15.0000W 4500.2     0.00  0.00  0.00  0.00 3  0.00--HHZ\n"
        "ALFA  XX  HHN  38  6.0000N 22 15.0000W 450\n"
        "BRAV  XX  HHZ   8 12.3000S112 47.1000E14550.2     0.00  0.00  0.00  0.00 3  0.0001HHZ-\n"
    ),
    "velest": """\
(a6,f7.4,a1,1x,f8.4,a1,1x,i5,1x,i1,1x,i3,1x,f5.2,2x,f5.2)
ALFA  38.1000N  22.2500W   450 1   1  0.00   0.00
BRAV   8.2050S 112.7850E -1455 1   2  0.00   0.00
""",
    "nonlinloc": """\
GTMODE GRID2D ANGLES_YES
GTSRCE ALFA LATLONDM 38 6.0 N 22 15.0 W 0.05 0.5
#GTSRCE GONE LATLON 1 2 0 0
GTSRCE BRAV LATLONDS 8 12 18 S 112 47 6 E 1.455 0
""",
    "pyrocko": """\
XX.ALFA. 38.1 -22.25 450.0 0.0 Low hill, 2 km west
  BHE 90 0 1
  BHZ NaN NaN 1
XX.BRAV.01 -8.205 112.785 -1455.0 0.0
""",
    "specfem": "ALFA XX 38.1 -22.25 450.0 0.0\nBRAV XX -8.205 112.785 -1455.0 0.0\n",
    "hypodd": "ALFA 38.1 -22.25 450\nBRAV -8.205 112.785 -1455\n",
    "gmt": "-22.25 38.1 450 ALFA\n112.785 -8.205 -1455 BRAV\n",
    "letters": "ALFA 22.25W 38.1N 450\nBRAV 112.785E 8.205S -1455\n",
    "letters apart": "ALFA 38.1 N 22.25 W 450\nBRAV 8.205 S 112.785 E -1455\n",
    "minutes and seconds": """\
Station ID;Station latitude;Longitud (°);Height a.s.l. (m)
ALFA;38°06'N;W 22,25;450
BRAV;-8°12'18";112° 47,1' E;-1455
""",
    "commas and blanks": """\
sta, lat, lon, elev
ALFA, 38.100, -22.250, 450
BRAV, -8.205, 112.785, -1455
""",
}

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
