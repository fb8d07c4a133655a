<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.2" xmlns:dc="http://purl.org/dc/elements/1.1/" version="3.2">
  <metadata>
    <dc:title xml:lang="en">Cedar branch: the border to Cedar Point</dc:title>
    <dc:description xml:lang="en">A made-up network, east of the sample of railml2srsm.</dc:description>
  </metadata>
  <common id="common">
    <positioning>
      <geometricPositioningSystems>
        <geometricPositioningSystem id="gps_wgs84" crsDefinition="EPSG:4326">
          <isValid from="2020-01-01"/>
        </geometricPositioningSystem>
      </geometricPositioningSystems>
    </positioning>
  </common>
  <infrastructure id="infrastructure">
    <topology>
      <netElements>
        <netElement id="ne_c1" length="1500.0">
          <associatedPositioningSystem id="ne_c1_aps">
            <intrinsicCoordinate id="ne_c1_ic1" intrinsicCoord="0.0">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.477351" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_c1_ic2" intrinsicCoord="1.0">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.500791" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
      </netElements>
      <networks>
        <network id="nw_cedar">
          <level id="lv_micro" descriptionLevel="Micro">
            <networkResource ref="ne_c1"/>
          </level>
        </network>
      </networks>
    </topology>
    <functionalInfrastructure>
      <borders>
        <border id="bor_west" type="infrastructureManager" isOpenEnd="true">
          <spotLocation id="bor_west_sloc" netElementRef="ne_c1" pos="0.0" applicationDirection="reverse"/>
        </border>
      </borders>
      <bufferStops>
        <bufferStop id="bus_c1" type="fixedBufferStop">
          <spotLocation id="bus_c1_sloc" netElementRef="ne_c1" pos="1500.0" applicationDirection="normal"/>
        </bufferStop>
      </bufferStops>
      <operationalPoints>
        <operationalPoint id="op_cedar">
          <name language="en" name="Cedar Point"/>
          <spotLocation id="op_cedar_sloc" netElementRef="ne_c1" pos="1400.0" applicationDirection="both"/>
        </operationalPoint>
      </operationalPoints>
      <signalsIS>
        <signalIS id="sig_ce" isSwitchable="true">
          <name language="en" name="CE"/>
          <spotLocation id="sig_ce_sloc" netElementRef="ne_c1" pos="1000.0" applicationDirection="normal"/>
          <isTrainMovementSignal/>
        </signalIS>
      </signalsIS>
    </functionalInfrastructure>
  </infrastructure>
</railML>
