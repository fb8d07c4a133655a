<?xml version="1.0" encoding="UTF-8"?>
<railml xmlns="https://www.railml.org/schemas/2021" xmlns:dc="http://purl.org/dc/elements/1.1/" version="2.5">
  <metadata>
    <dc:title xml:lang="en">Coast line: Alder Bay to Birch Hill</dc:title>
    <dc:description xml:lang="en">The made-up network of sample.xml, in railML 2.</dc:description>
    <dc:date>2026-12-20</dc:date>
    <dc:format>1.0.0</dc:format>
    <dc:identifier>1</dc:identifier>
    <dc:source>railml2srsm sample</dc:source>
  </metadata>
  <infrastructure id="infrastructure">
    <tracks>
      <track id="trk_main" name="1" type="mainTrack" mainDir="none">
        <trackTopology>
          <trackBegin id="trk_main_begin" pos="0" absPos="0">
            <bufferStop id="bus_a1"/>
          </trackBegin>
          <trackEnd id="trk_main_end" pos="4950" absPos="5000">
            <connection id="c_main_end" ref="c_border"/>
          </trackEnd>
          <mileageChanges>
            <mileageChange id="mc_heath" pos="2650" absPosIn="2650" absPos="2700" type="missing"/>
          </mileageChanges>
          <connections>
            <switch id="swi_1" pos="400" absPos="400" name="W1" trackContinueCourse="straight">
              <connection id="c_swi_1" ref="c_a2_end" orientation="incoming" course="left"/>
            </switch>
            <switch id="swi_2" pos="3850" absPos="3900" name="W2" trackContinueCourse="straight">
              <connection id="c_swi_2" ref="c_b2_begin" orientation="outgoing" course="right"/>
            </switch>
            <crossing id="swi_3" pos="4450" absPos="4500" name="W3" type="doubleSwitchCrossing">
              <connection id="c_swi_3_in" ref="c_b2_end" orientation="incoming" course="right"/>
              <connection id="c_swi_3_out" ref="c_b3_begin" orientation="outgoing" course="left"/>
            </crossing>
          </connections>
          <crossSections>
            <crossSection id="cs_alder" pos="180" absPos="180" ocpRef="ocp_alder"/>
            <crossSection id="cs_birch" pos="4150" absPos="4200" ocpRef="ocp_birch"/>
          </crossSections>
        </trackTopology>
        <trackElements>
          <tunnels>
            <tunnel id="tun_heath" name="Heath tunnel" xml:lang="en" pos="2500" absPos="2500" length="350"/>
          </tunnels>
          <platformEdges>
            <platformEdge id="ple_a1" name="1" pos="40" absPos="40" length="220" height="760" side="right" ocpRef="ocp_alder"/>
            <platformEdge id="ple_b1" name="1" pos="4040" absPos="4090" length="220" height="760" side="left" ocpRef="ocp_birch"/>
          </platformEdges>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="sig_a1" name="A1" type="main" pos="340" absPos="340" dir="up"/>
            <signal id="sig_ae" name="AE" type="main" pos="550" absPos="550" dir="down"/>
            <signal id="sig_k2" name="K2" type="main" pos="1950" absPos="1950" dir="down"/>
            <signal id="sig_k1" name="K1" type="main" pos="2350" absPos="2350" dir="up"/>
            <signal id="sig_be" name="BE" type="main" pos="3650" absPos="3700" dir="up"/>
            <signal id="sig_b1" name="B1" type="main" pos="3940" absPos="3990" dir="down"/>
            <signal id="sig_b3" name="B3" type="main" pos="4360" absPos="4410" dir="up"/>
          </signals>
        </ocsElements>
      </track>
      <track id="trk_a2" name="2" type="secondaryTrack" mainDir="none">
        <trackTopology>
          <trackBegin id="trk_a2_begin" pos="0" absPos="0">
            <bufferStop id="bus_a2"/>
          </trackBegin>
          <trackEnd id="trk_a2_end" pos="400" absPos="400">
            <connection id="c_a2_end" ref="c_swi_1"/>
          </trackEnd>
        </trackTopology>
        <trackElements>
          <platformEdges>
            <platformEdge id="ple_a2" name="2" pos="40" absPos="40" length="220" height="760" side="left" ocpRef="ocp_alder"/>
          </platformEdges>
          <geoMappings>
            <geoMapping id="trk_a2_bend1" pos="340" absPos="340"/>
          </geoMappings>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="sig_a2" name="A2" type="main" pos="320" absPos="320" dir="up"/>
          </signals>
        </ocsElements>
      </track>
      <track id="trk_b2" name="2" type="secondaryTrack" mainDir="up">
        <trackTopology>
          <trackBegin id="trk_b2_begin" pos="0" absPos="3900">
            <connection id="c_b2_begin" ref="c_swi_2"/>
          </trackBegin>
          <trackEnd id="trk_b2_end" pos="600" absPos="4500">
            <connection id="c_b2_end" ref="c_swi_3_in"/>
          </trackEnd>
        </trackTopology>
        <trackElements>
          <platformEdges>
            <platformEdge id="ple_b2" name="2" pos="190" absPos="4090" length="220" height="760" side="right" ocpRef="ocp_birch"/>
          </platformEdges>
          <geoMappings>
            <geoMapping id="trk_b2_bend1" pos="60" absPos="3960"/>
            <geoMapping id="trk_b2_bend2" pos="540" absPos="4440"/>
          </geoMappings>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="sig_b2" name="B2" type="main" pos="90" absPos="3990" dir="down"/>
            <signal id="sig_b4" name="B4" type="main" pos="510" absPos="4410" dir="up"/>
          </signals>
        </ocsElements>
      </track>
      <track id="trk_b3" name="3" type="sidingTrack" mainDir="none">
        <trackTopology>
          <trackBegin id="trk_b3_begin" pos="0" absPos="4500">
            <connection id="c_b3_begin" ref="c_swi_3_out"/>
          </trackBegin>
          <trackEnd id="trk_b3_end" pos="370" absPos="4870">
            <bufferStop id="bus_b6"/>
          </trackEnd>
          <connections>
            <switch id="swi_4" pos="120" absPos="4620" name="W4" trackContinueCourse="straight">
              <connection id="c_swi_4" ref="c_b4_begin" orientation="outgoing" course="left"/>
            </switch>
          </connections>
        </trackTopology>
        <trackElements>
          <geoMappings>
            <geoMapping id="trk_b3_bend1" pos="60" absPos="4560"/>
          </geoMappings>
        </trackElements>
      </track>
      <track id="trk_b4" name="4" type="sidingTrack" mainDir="none">
        <trackTopology>
          <trackBegin id="trk_b4_begin" pos="0" absPos="4620">
            <connection id="c_b4_begin" ref="c_swi_4"/>
          </trackBegin>
          <trackEnd id="trk_b4_end" pos="250" absPos="4870">
            <bufferStop id="bus_b7"/>
          </trackEnd>
        </trackTopology>
        <trackElements>
          <geoMappings>
            <geoMapping id="trk_b4_bend1" pos="50" absPos="4670"/>
          </geoMappings>
        </trackElements>
      </track>
      <track id="trk_border" name="Border" type="mainTrack" mainDir="none">
        <trackTopology>
          <trackBegin id="trk_border_begin" pos="0" absPos="5000">
            <connection id="c_border" ref="c_main_end"/>
          </trackBegin>
          <trackEnd id="trk_border_end" pos="0" absPos="5000">
            <openEnd id="bor_east"/>
          </trackEnd>
        </trackTopology>
      </track>
    </tracks>
    <trackGroups>
      <line id="lin_coast" name="Coast line" xml:lang="en">
        <trackRef ref="trk_main"/>
        <trackRef ref="trk_a2"/>
        <trackRef ref="trk_b2"/>
        <trackRef ref="trk_b3"/>
        <trackRef ref="trk_b4"/>
        <trackRef ref="trk_border"/>
      </line>
    </trackGroups>
    <operationControlPoints>
      <ocp id="ocp_alder" code="ALB" name="Alder Bay" xml:lang="en">
        <additionalName name="Erlenbucht" xml:lang="de" type="trafficName"/>
        <additionalName name="Ellebugt" xml:lang="da" type="localName"/>
        <additionalName name="Alder Bay Terminus" xml:lang="en" type="operationalName" description="As used by the signaller"/>
        <propOperational operationalType="station"/>
        <geoCoord coord="55.0 10.4028128"/>
      </ocp>
      <ocp id="ocp_birch" code="BIH" name="Birch Hill" xml:lang="en">
        <additionalName name="Birkenhöhe" xml:lang="de" type="trafficName"/>
        <additionalName name="Λόφος Σημύδας" xml:lang="el-Grek" type="other:tourist"/>
        <additionalName name="Lofos Simydas" xml:lang="el-Latn" type="other:tourist"/>
        <propOperational operationalType="station"/>
        <geoCoord coord="55.0 10.4648498"/>
      </ocp>
    </operationControlPoints>
  </infrastructure>
  <infrastructureVisualizations>
    <visualization id="vis_plan" version="2.5" infrastructureRef="infrastructure">
      <lineVis ref="lin_coast">
        <trackVis ref="trk_main">
          <trackElementVis ref="trk_main_begin">
            <position x="0" y="100"/>
          </trackElementVis>
          <trackElementVis ref="trk_main_end">
            <position x="1060" y="100"/>
          </trackElementVis>
          <trackElementVis ref="swi_1">
            <position x="200" y="100"/>
          </trackElementVis>
          <trackElementVis ref="swi_2">
            <position x="640" y="100"/>
          </trackElementVis>
          <trackElementVis ref="swi_3">
            <position x="880" y="100"/>
          </trackElementVis>
        </trackVis>
        <trackVis ref="trk_a2">
          <trackElementVis ref="trk_a2_begin">
            <position x="0" y="60"/>
          </trackElementVis>
          <trackElementVis ref="trk_a2_end">
            <position x="200" y="100"/>
          </trackElementVis>
          <trackElementVis ref="trk_a2_bend1">
            <position x="170" y="60"/>
          </trackElementVis>
        </trackVis>
        <trackVis ref="trk_b2">
          <trackElementVis ref="trk_b2_begin">
            <position x="640" y="100"/>
          </trackElementVis>
          <trackElementVis ref="trk_b2_end">
            <position x="880" y="100"/>
          </trackElementVis>
          <trackElementVis ref="trk_b2_bend1">
            <position x="670" y="140"/>
          </trackElementVis>
          <trackElementVis ref="trk_b2_bend2">
            <position x="850" y="140"/>
          </trackElementVis>
        </trackVis>
        <trackVis ref="trk_b3">
          <trackElementVis ref="trk_b3_begin">
            <position x="880" y="100"/>
          </trackElementVis>
          <trackElementVis ref="trk_b3_end">
            <position x="1040" y="60"/>
          </trackElementVis>
          <trackElementVis ref="swi_4">
            <position x="950" y="60"/>
          </trackElementVis>
          <trackElementVis ref="trk_b3_bend1">
            <position x="910" y="60"/>
          </trackElementVis>
        </trackVis>
        <trackVis ref="trk_b4">
          <trackElementVis ref="trk_b4_begin">
            <position x="950" y="60"/>
          </trackElementVis>
          <trackElementVis ref="trk_b4_end">
            <position x="1040" y="20"/>
          </trackElementVis>
          <trackElementVis ref="trk_b4_bend1">
            <position x="980" y="20"/>
          </trackElementVis>
        </trackVis>
        <trackVis ref="trk_border">
          <trackElementVis ref="trk_border_begin">
            <position x="1060" y="100"/>
          </trackElementVis>
          <trackElementVis ref="trk_border_end">
            <position x="1060" y="100"/>
          </trackElementVis>
        </trackVis>
      </lineVis>
    </visualization>
  </infrastructureVisualizations>
  <timetable id="timetable">
    <annotations>
      <annotation id="ann_ferry">
        <text xml:lang="en">Change at Alder Bay for the ferry.</text>
        <text xml:lang="de">Zur Fähre in Erlenbucht umsteigen.</text>
      </annotation>
      <annotation id="ann_bicycles" type="symbol" code="BIKE"/>
      <annotation id="ann_map" type="image" code="images/coast-line.png"/>
    </annotations>
  </timetable>
</railml>
