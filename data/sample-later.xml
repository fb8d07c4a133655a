<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.2" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:gml="https://www.railml.org/schemas/3.2/gml" version="3.2">
  <metadata>
    <dc:title xml:lang="en">Coast line: Alder Bay to Birch Hill</dc:title>
    <dc:description xml:lang="en">A made-up network, a later state of the sample of railml2srsm.</dc:description>
    <dc:date>2027-06-13</dc:date>
    <dc:format>1.0.0</dc:format>
    <dc:identifier>1</dc:identifier>
    <dc:language>en</dc:language>
    <dc:source>railml2srsm sample</dc:source>
  </metadata>
  <common id="common">
    <organizationalUnits>
      <organizationalUnit id="im_coast" code="CRW">
        <name language="en" name="Coast Railway"/>
        <isInfrastructureManager/>
      </organizationalUnit>
    </organizationalUnits>
    <speedProfiles>
      <speedProfile id="spp_basic" influence="increasing" isBasicSpeedProfile="true">
        <name language="en" name="All trains"/>
      </speedProfile>
    </speedProfiles>
    <positioning>
      <geometricPositioningSystems>
        <geometricPositioningSystem id="gps_wgs84" crsDefinition="EPSG:4326">
          <name language="en" name="WGS 84"/>
          <isValid from="2020-01-01"/>
        </geometricPositioningSystem>
      </geometricPositioningSystems>
      <linearPositioningSystems>
        <linearPositioningSystem id="lps_coast" linearReferencingMethod="absolute" startMeasure="0.0" endMeasure="5000.0" units="metres">
          <name language="en" name="Coast line mileage"/>
          <isValid from="2020-01-01"/>
          <anchor id="anc_0" anchorName="km 0" measure="0.0" measureToNext="2650.0"/>
          <anchor id="anc_1" anchorName="km 2.7" measure="2700.0" measureToNext="2300.0"/>
        </linearPositioningSystem>
      </linearPositioningSystems>
      <screenPositioningSystems>
        <screenPositioningSystem id="sps_plan" pxX="1060" pxY="160">
          <isValid from="2020-01-01"/>
        </screenPositioningSystem>
      </screenPositioningSystems>
    </positioning>
  </common>
  <infrastructure id="infrastructure">
    <topology>
      <netElements>
        <netElement id="ne_a1" length="400.0">
          <associatedPositioningSystem id="ne_a1_aps">
            <intrinsicCoordinate id="ne_a1_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="0.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_a1_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="400.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4062506" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_a2" length="400.0">
          <associatedPositioningSystem id="ne_a2_aps">
            <intrinsicCoordinate id="ne_a2_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="0.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4" y="55.0000404"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_a2_ic2" intrinsicCoord="0.85">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.405313" y="55.0000404"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_a2_ic3" intrinsicCoord="1.0">
              <linearCoordinate measure="400.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4062506" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_a3" length="150.0">
          <associatedPositioningSystem id="ne_a3_aps">
            <intrinsicCoordinate id="ne_a3_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="400.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4062506" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_a3_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="550.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4085946" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_l1" length="1200.0">
          <associatedPositioningSystem id="ne_l1_aps">
            <intrinsicCoordinate id="ne_l1_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="550.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4085946" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_l1_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="1750.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4273463" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_l2" length="900.0">
          <associatedPositioningSystem id="ne_l2_aps">
            <intrinsicCoordinate id="ne_l2_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="2650.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4414101" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_l2_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="1750.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4273463" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_l3" length="1000.0">
          <associatedPositioningSystem id="ne_l3_aps">
            <intrinsicCoordinate id="ne_l3_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="2700.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4414101" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_l3_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="3700.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4570366" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b1" length="200.0">
          <associatedPositioningSystem id="ne_b1_aps">
            <intrinsicCoordinate id="ne_b1_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="3700.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4570366" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b1_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="3900.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4601619" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b2" length="600.0">
          <associatedPositioningSystem id="ne_b2_aps">
            <intrinsicCoordinate id="ne_b2_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="3900.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4601619" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b2_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="4500.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4695378" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b3" length="600.0">
          <associatedPositioningSystem id="ne_b3_aps">
            <intrinsicCoordinate id="ne_b3_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="3900.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4601619" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b3_ic2" intrinsicCoord="0.1">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4610995" y="54.9999596"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b3_ic3" intrinsicCoord="0.9">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4686002" y="54.9999596"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b3_ic4" intrinsicCoord="1.0">
              <linearCoordinate measure="4500.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4695378" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b4" length="500.0">
          <associatedPositioningSystem id="ne_b4_aps">
            <intrinsicCoordinate id="ne_b4_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="4500.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4695378" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b4_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="5000.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.477351" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b5" length="120.0">
          <associatedPositioningSystem id="ne_b5_aps">
            <intrinsicCoordinate id="ne_b5_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="4500.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4695378" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b5_ic2" intrinsicCoord="0.5">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4704754" y="55.0000404"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b5_ic3" intrinsicCoord="1.0">
              <linearCoordinate measure="4620.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4714129" y="55.0000404"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b6" length="250.0">
          <associatedPositioningSystem id="ne_b6_aps">
            <intrinsicCoordinate id="ne_b6_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="4620.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4714129" y="55.0000404"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b6_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="4870.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4753196" y="55.0000404"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_b7" length="250.0">
          <associatedPositioningSystem id="ne_b7_aps">
            <intrinsicCoordinate id="ne_b7_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="4620.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4714129" y="55.0000404"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b7_ic2" intrinsicCoord="0.2">
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4721943" y="55.0000808"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_b7_ic3" intrinsicCoord="1.0">
              <linearCoordinate measure="4870.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.4753196" y="55.0000808"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_border" length="0.0">
          <associatedPositioningSystem id="ne_border_aps">
            <intrinsicCoordinate id="ne_border_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="5000.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.477351" y="55.0"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_border_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="5000.0" positioningSystemRef="lps_coast"/>
              <geometricCoordinate positioningSystemRef="gps_wgs84" x="10.477351" y="55.0"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_alder">
          <name language="en" name="Alder Bay"/>
          <elementCollectionUnordered id="ne_alder_parts">
            <elementPart ref="ne_a1"/>
            <elementPart ref="ne_a2"/>
            <elementPart ref="ne_a3"/>
          </elementCollectionUnordered>
          <associatedPositioningSystem id="ne_alder_aps">
            <intrinsicCoordinate id="ne_alder_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="0.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_alder_ic2" intrinsicCoord="0.0">
              <linearCoordinate measure="0.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_alder_ic3" intrinsicCoord="1.0">
              <linearCoordinate measure="550.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_line">
          <name language="en" name="Alder Bay to Birch Hill"/>
          <elementCollectionUnordered id="ne_line_parts">
            <elementPart ref="ne_l1"/>
            <elementPart ref="ne_l2"/>
            <elementPart ref="ne_l3"/>
          </elementCollectionUnordered>
          <associatedPositioningSystem id="ne_line_aps">
            <intrinsicCoordinate id="ne_line_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="550.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_line_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="3700.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="ne_birch">
          <name language="en" name="Birch Hill"/>
          <elementCollectionUnordered id="ne_birch_parts">
            <elementPart ref="ne_b1"/>
            <elementPart ref="ne_b2"/>
            <elementPart ref="ne_b3"/>
            <elementPart ref="ne_b4"/>
            <elementPart ref="ne_b5"/>
            <elementPart ref="ne_b6"/>
            <elementPart ref="ne_b7"/>
            <elementPart ref="ne_border"/>
          </elementCollectionUnordered>
          <associatedPositioningSystem id="ne_birch_aps">
            <intrinsicCoordinate id="ne_birch_ic1" intrinsicCoord="0.0">
              <linearCoordinate measure="3700.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_birch_ic2" intrinsicCoord="1.0">
              <linearCoordinate measure="4870.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_birch_ic3" intrinsicCoord="1.0">
              <linearCoordinate measure="4870.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
            <intrinsicCoordinate id="ne_birch_ic4" intrinsicCoord="1.0">
              <linearCoordinate measure="5000.0" positioningSystemRef="lps_coast"/>
            </intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
      </netElements>
      <netRelations>
        <netRelation id="nr_a1_1_a3_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_a1"/>
          <elementB ref="ne_a3"/>
        </netRelation>
        <netRelation id="nr_a2_1_a3_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_a2"/>
          <elementB ref="ne_a3"/>
        </netRelation>
        <netRelation id="nr_a1_1_a2_1" navigability="None" positionOnA="1" positionOnB="1">
          <elementA ref="ne_a1"/>
          <elementB ref="ne_a2"/>
        </netRelation>
        <netRelation id="nr_a3_1_l1_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_a3"/>
          <elementB ref="ne_l1"/>
        </netRelation>
        <netRelation id="nr_l1_1_l2_1" navigability="Both" positionOnA="1" positionOnB="1">
          <elementA ref="ne_l1"/>
          <elementB ref="ne_l2"/>
        </netRelation>
        <netRelation id="nr_l2_0_l3_0" navigability="Both" positionOnA="0" positionOnB="0">
          <elementA ref="ne_l2"/>
          <elementB ref="ne_l3"/>
        </netRelation>
        <netRelation id="nr_l3_1_b1_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_l3"/>
          <elementB ref="ne_b1"/>
        </netRelation>
        <netRelation id="nr_b1_1_b2_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b1"/>
          <elementB ref="ne_b2"/>
        </netRelation>
        <netRelation id="nr_b1_1_b3_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b1"/>
          <elementB ref="ne_b3"/>
        </netRelation>
        <netRelation id="nr_b2_0_b3_0" navigability="None" positionOnA="0" positionOnB="0">
          <elementA ref="ne_b2"/>
          <elementB ref="ne_b3"/>
        </netRelation>
        <netRelation id="nr_b2_1_b4_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b2"/>
          <elementB ref="ne_b4"/>
        </netRelation>
        <netRelation id="nr_b2_1_b5_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b2"/>
          <elementB ref="ne_b5"/>
        </netRelation>
        <netRelation id="nr_b3_1_b4_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b3"/>
          <elementB ref="ne_b4"/>
        </netRelation>
        <netRelation id="nr_b3_1_b5_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b3"/>
          <elementB ref="ne_b5"/>
        </netRelation>
        <netRelation id="nr_b2_1_b3_1" navigability="None" positionOnA="1" positionOnB="1">
          <elementA ref="ne_b2"/>
          <elementB ref="ne_b3"/>
        </netRelation>
        <netRelation id="nr_b4_0_b5_0" navigability="None" positionOnA="0" positionOnB="0">
          <elementA ref="ne_b4"/>
          <elementB ref="ne_b5"/>
        </netRelation>
        <netRelation id="nr_b5_1_b6_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b5"/>
          <elementB ref="ne_b6"/>
        </netRelation>
        <netRelation id="nr_b5_1_b7_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b5"/>
          <elementB ref="ne_b7"/>
        </netRelation>
        <netRelation id="nr_b6_0_b7_0" navigability="None" positionOnA="0" positionOnB="0">
          <elementA ref="ne_b6"/>
          <elementB ref="ne_b7"/>
        </netRelation>
        <netRelation id="nr_b4_1_border_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_b4"/>
          <elementB ref="ne_border"/>
        </netRelation>
        <netRelation id="nr_alder_1_line_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_alder"/>
          <elementB ref="ne_line"/>
        </netRelation>
        <netRelation id="nr_line_1_birch_0" navigability="Both" positionOnA="1" positionOnB="0">
          <elementA ref="ne_line"/>
          <elementB ref="ne_birch"/>
        </netRelation>
      </netRelations>
      <networks>
        <network id="nw_coast">
          <level id="lv_micro" descriptionLevel="Micro">
            <networkResource ref="ne_a1"/>
            <networkResource ref="ne_a2"/>
            <networkResource ref="ne_a3"/>
            <networkResource ref="ne_l1"/>
            <networkResource ref="ne_l2"/>
            <networkResource ref="ne_l3"/>
            <networkResource ref="ne_b1"/>
            <networkResource ref="ne_b2"/>
            <networkResource ref="ne_b3"/>
            <networkResource ref="ne_b4"/>
            <networkResource ref="ne_b5"/>
            <networkResource ref="ne_b6"/>
            <networkResource ref="ne_b7"/>
            <networkResource ref="ne_border"/>
            <networkResource ref="nr_a1_1_a3_0"/>
            <networkResource ref="nr_a2_1_a3_0"/>
            <networkResource ref="nr_a1_1_a2_1"/>
            <networkResource ref="nr_a3_1_l1_0"/>
            <networkResource ref="nr_l1_1_l2_1"/>
            <networkResource ref="nr_l2_0_l3_0"/>
            <networkResource ref="nr_l3_1_b1_0"/>
            <networkResource ref="nr_b1_1_b2_0"/>
            <networkResource ref="nr_b1_1_b3_0"/>
            <networkResource ref="nr_b2_0_b3_0"/>
            <networkResource ref="nr_b2_1_b4_0"/>
            <networkResource ref="nr_b2_1_b5_0"/>
            <networkResource ref="nr_b3_1_b4_0"/>
            <networkResource ref="nr_b3_1_b5_0"/>
            <networkResource ref="nr_b2_1_b3_1"/>
            <networkResource ref="nr_b4_0_b5_0"/>
            <networkResource ref="nr_b5_1_b6_0"/>
            <networkResource ref="nr_b5_1_b7_0"/>
            <networkResource ref="nr_b6_0_b7_0"/>
            <networkResource ref="nr_b4_1_border_0"/>
          </level>
          <level id="lv_meso" descriptionLevel="Meso">
            <networkResource ref="ne_alder"/>
            <networkResource ref="ne_line"/>
            <networkResource ref="ne_birch"/>
            <networkResource ref="nr_alder_1_line_0"/>
            <networkResource ref="nr_line_1_birch_0"/>
          </level>
        </network>
      </networks>
    </topology>
    <geometry>
      <gradientCurves>
        <gradientCurve id="grc_climb" curveType="straight" gradient="8.5">
          <linearLocation id="grc_climb_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_l1" keepsOrientation="true" posBegin="600.0" posEnd="1200.0">
              <linearCoordinateBegin measure="1150.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="1750.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l2" keepsOrientation="false" posBegin="900.0" posEnd="0.0">
              <linearCoordinateBegin measure="1750.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="2650.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
        </gradientCurve>
      </gradientCurves>
    </geometry>
    <functionalInfrastructure>
      <borders>
        <border id="bor_east" type="infrastructureManager" isOpenEnd="true">
          <spotLocation id="bor_east_sloc" netElementRef="ne_b4" pos="500.0" applicationDirection="normal">
            <linearCoordinate measure="5000.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
        </border>
      </borders>
      <bufferStops>
        <bufferStop id="bus_a1" type="fixedBufferStop">
          <spotLocation id="bus_a1_sloc" netElementRef="ne_a1" pos="0.0" applicationDirection="reverse">
            <linearCoordinate measure="0.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
        </bufferStop>
        <bufferStop id="bus_a2" type="fixedBufferStop">
          <spotLocation id="bus_a2_sloc" netElementRef="ne_a2" pos="0.0" applicationDirection="reverse">
            <linearCoordinate measure="0.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
        </bufferStop>
        <bufferStop id="bus_b6" type="fixedBufferStop">
          <spotLocation id="bus_b6_sloc" netElementRef="ne_b6" pos="250.0" applicationDirection="normal">
            <linearCoordinate measure="4870.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
        </bufferStop>
        <bufferStop id="bus_b7" type="fixedBufferStop">
          <spotLocation id="bus_b7_sloc" netElementRef="ne_b7" pos="250.0" applicationDirection="normal">
            <linearCoordinate measure="4870.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
        </bufferStop>
      </bufferStops>
      <lines>
        <line id="lin_coast" lineType="branchLine" infrastructureManagerRef="im_coast">
          <name language="en" name="Coast line"/>
          <name language="de" name="Küstenbahn"/>
          <linearLocation id="lin_coast_lloc">
            <associatedNetElement netElementRef="ne_line" keepsOrientation="true"/>
          </linearLocation>
          <beginsInOP ref="op_alder"/>
          <endsInOP ref="op_birch"/>
        </line>
      </lines>
      <operationalPoints>
        <operationalPoint id="op_alder">
          <name language="en" name="Alder Bay"/>
          <name language="de" name="Erlenbucht"/>
          <name language="da" name="Ellebugt"/>
          <areaLocation id="op_alder_aloc">
            <associatedNetElement netElementRef="ne_alder" keepsOrientation="true"/>
          </areaLocation>
          <spotLocation id="op_alder_sloc" netElementRef="ne_a1" pos="180.0" applicationDirection="both">
            <linearCoordinate measure="180.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <gmlLocations>
            <point srsName="http://www.opengis.net/def/crs/EPSG/0/4326">
              <gml:pos>55.0 10.4028128</gml:pos>
            </point>
          </gmlLocations>
          <designator register="_CoastStations" entry="ALB"/>
          <opEquipment>
            <ownsSignal ref="sig_a1"/>
            <ownsSignal ref="sig_a2"/>
            <ownsSignal ref="sig_ae"/>
          </opEquipment>
          <opOperations>
            <opOperation operationalType="station" trafficType="passenger"/>
          </opOperations>
        </operationalPoint>
        <operationalPoint id="op_birch">
          <name language="en" name="Birch Hill"/>
          <name language="de" name="Birkenhöhe"/>
          <name language="el" name="Λόφος Σημύδας"/>
          <name language="el-Latn" name="Lofos Simydas"/>
          <areaLocation id="op_birch_aloc">
            <associatedNetElement netElementRef="ne_birch" keepsOrientation="true"/>
          </areaLocation>
          <spotLocation id="op_birch_sloc" netElementRef="ne_b2" pos="300.0" applicationDirection="both">
            <linearCoordinate measure="4200.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <gmlLocations>
            <point srsName="http://www.opengis.net/def/crs/EPSG/0/4326">
              <gml:pos>55.0 10.4648498</gml:pos>
            </point>
          </gmlLocations>
          <designator register="_CoastStations" entry="BIH"/>
          <opEquipment>
            <ownsSignal ref="sig_be"/>
            <ownsSignal ref="sig_b2"/>
            <ownsSignal ref="sig_b3"/>
            <ownsSignal ref="sig_b4"/>
          </opEquipment>
          <opOperations>
            <opOperation operationalType="station" trafficType="passenger"/>
          </opOperations>
        </operationalPoint>
      </operationalPoints>
      <overCrossings>
        <overCrossing id="tun_heath" constructionType="tunnel">
          <name language="en" name="Heath tunnel" description="Its two pieces lie on elements that run against each other."/>
          <linearLocation id="tun_heath_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_l2" keepsOrientation="false" posBegin="150.0" posEnd="0.0">
              <linearCoordinateBegin measure="2500.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="2650.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l3" keepsOrientation="true" posBegin="0.0" posEnd="200.0">
              <linearCoordinateBegin measure="2700.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="2900.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
        </overCrossing>
      </overCrossings>
      <platformEdges>
        <platformEdge id="ple_a1" height="0.76">
          <name language="en" name="1"/>
          <linearLocation id="ple_a1_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_a1" keepsOrientation="true" posBegin="40.0" posEnd="260.0">
              <linearCoordinateBegin measure="40.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="1.7"/>
              <linearCoordinateEnd measure="260.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="1.7"/>
            </associatedNetElement>
          </linearLocation>
        </platformEdge>
        <platformEdge id="ple_a2" height="0.76">
          <name language="en" name="2"/>
          <linearLocation id="ple_a2_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_a2" keepsOrientation="true" posBegin="40.0" posEnd="260.0">
              <linearCoordinateBegin measure="40.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="1.7"/>
              <linearCoordinateEnd measure="260.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="1.7"/>
            </associatedNetElement>
          </linearLocation>
        </platformEdge>
        <platformEdge id="ple_b1" height="0.76">
          <name language="en" name="1"/>
          <linearLocation id="ple_b1_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_b2" keepsOrientation="true" posBegin="190.0" posEnd="410.0">
              <linearCoordinateBegin measure="4090.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="1.7"/>
              <linearCoordinateEnd measure="4310.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="1.7"/>
            </associatedNetElement>
          </linearLocation>
        </platformEdge>
        <platformEdge id="ple_b2" height="0.76">
          <name language="en" name="2"/>
          <linearLocation id="ple_b2_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_b3" keepsOrientation="true" posBegin="190.0" posEnd="410.0">
              <linearCoordinateBegin measure="4090.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="1.7"/>
              <linearCoordinateEnd measure="4310.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="1.7"/>
            </associatedNetElement>
          </linearLocation>
        </platformEdge>
      </platformEdges>
      <signalsIS>
        <signalIS id="sig_a1" isSwitchable="true">
          <name language="en" name="A1"/>
          <spotLocation id="sig_a1_sloc" netElementRef="ne_a1" pos="340.0" applicationDirection="normal">
            <linearCoordinate measure="340.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-100"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_a2" isSwitchable="true">
          <name language="en" name="A2"/>
          <spotLocation id="sig_a2_sloc" netElementRef="ne_a2" pos="320.0" applicationDirection="normal">
            <linearCoordinate measure="320.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-101"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_ae" isSwitchable="true">
          <name language="en" name="AE"/>
          <spotLocation id="sig_ae_sloc" netElementRef="ne_a3" pos="150.0" applicationDirection="reverse">
            <linearCoordinate measure="550.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-102"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_k1" isSwitchable="true">
          <name language="en" name="K1"/>
          <spotLocation id="sig_k1_sloc" netElementRef="ne_l2" pos="270.0" applicationDirection="reverse">
            <linearCoordinate measure="2380.0" positioningSystemRef="lps_coast" lateralSide="left" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-103"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_k2" isSwitchable="true">
          <name language="en" name="K2"/>
          <spotLocation id="sig_k2_sloc" netElementRef="ne_l2" pos="700.0" applicationDirection="normal">
            <linearCoordinate measure="1950.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-104"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_be" isSwitchable="true">
          <name language="en" name="BE"/>
          <spotLocation id="sig_be_sloc" netElementRef="ne_b1" pos="0.0" applicationDirection="normal">
            <linearCoordinate measure="3700.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-105"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_b2" isSwitchable="true">
          <name language="en" name="B2"/>
          <spotLocation id="sig_b2_sloc" netElementRef="ne_b3" pos="90.0" applicationDirection="reverse">
            <linearCoordinate measure="3990.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-107"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_b3" isSwitchable="true">
          <name language="en" name="B3"/>
          <spotLocation id="sig_b3_sloc" netElementRef="ne_b2" pos="510.0" applicationDirection="normal">
            <linearCoordinate measure="4410.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-108"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="sig_b4" isSwitchable="true">
          <name language="en" name="B4"/>
          <spotLocation id="sig_b4_sloc" netElementRef="ne_b3" pos="510.0" applicationDirection="normal">
            <linearCoordinate measure="4410.0" positioningSystemRef="lps_coast" lateralSide="right" lateralDistance="2.6"/>
          </spotLocation>
          <designator register="_CoastAssets" entry="SIG-109"/>
          <isTrainMovementSignal/>
        </signalIS>
      </signalsIS>
      <speeds>
        <speedSection id="sps_line" maxSpeed="120.0">
          <linearLocation id="sps_line_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_l3" keepsOrientation="true" posBegin="0.0" posEnd="1000.0">
              <linearCoordinateBegin measure="2700.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="3700.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l1" keepsOrientation="true" posBegin="0.0" posEnd="1200.0">
              <linearCoordinateBegin measure="550.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="1750.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l2" keepsOrientation="false" posBegin="900.0" posEnd="0.0">
              <linearCoordinateBegin measure="1750.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="2650.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <validForSpeedProfile ref="spp_basic"/>
        </speedSection>
        <speedSection id="sps_birch" maxSpeed="80.0">
          <linearLocation id="sps_birch_lloc" applicationDirection="normal">
            <associatedNetElement netElementRef="ne_b1" keepsOrientation="true" posBegin="0.0" posEnd="200.0">
              <linearCoordinateBegin measure="3700.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="3900.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_b2" keepsOrientation="true" posBegin="0.0" posEnd="600.0">
              <linearCoordinateBegin measure="3900.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4500.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_b3" keepsOrientation="true" posBegin="0.0" posEnd="600.0">
              <linearCoordinateBegin measure="3900.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4500.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <validForSpeedProfile ref="spp_basic"/>
        </speedSection>
      </speeds>
      <switchesIS>
        <switchIS id="swi_1" type="ordinarySwitch" branchCourse="right" continueCourse="left">
          <name language="en" name="W1"/>
          <spotLocation id="swi_1_sloc" netElementRef="ne_a3" pos="0.0" applicationDirection="reverse">
            <linearCoordinate measure="400.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <leftBranch netRelationRef="nr_a1_1_a3_0"/>
          <rightBranch netRelationRef="nr_a2_1_a3_0"/>
        </switchIS>
        <switchIS id="swi_2" type="ordinarySwitch" branchCourse="right" continueCourse="left">
          <name language="en" name="W2"/>
          <spotLocation id="swi_2_sloc" netElementRef="ne_b1" pos="200.0" applicationDirection="normal">
            <linearCoordinate measure="3900.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <leftBranch netRelationRef="nr_b1_1_b2_0"/>
          <rightBranch netRelationRef="nr_b1_1_b3_0"/>
        </switchIS>
        <switchIS id="swi_3" type="doubleSwitchCrossing">
          <name language="en" name="W3"/>
          <spotLocation id="swi_3_sloc" netElementRef="ne_b4" pos="0.0">
            <linearCoordinate measure="4500.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <straightBranch netRelationRef="nr_b2_1_b4_0"/>
          <straightBranch netRelationRef="nr_b3_1_b5_0"/>
          <turningBranch netRelationRef="nr_b2_1_b5_0"/>
          <turningBranch netRelationRef="nr_b3_1_b4_0"/>
        </switchIS>
        <switchIS id="swi_4" type="ordinarySwitch" branchCourse="left" continueCourse="right">
          <name language="en" name="W4"/>
          <spotLocation id="swi_4_sloc" netElementRef="ne_b5" pos="120.0" applicationDirection="normal">
            <linearCoordinate measure="4620.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <leftBranch netRelationRef="nr_b5_1_b7_0"/>
          <rightBranch netRelationRef="nr_b5_1_b6_0"/>
        </switchIS>
      </switchesIS>
      <tracks>
        <track id="trk_a1" type="mainTrack" mainDirection="both" infrastructureManagerRef="im_coast">
          <name language="en" name="1"/>
          <linearLocation id="trk_a1_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_a1" keepsOrientation="true" posBegin="0.0" posEnd="400.0">
              <linearCoordinateBegin measure="0.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="400.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="400.0"/>
        </track>
        <track id="trk_a2" type="secondaryTrack" mainDirection="both" infrastructureManagerRef="im_coast">
          <name language="en" name="2"/>
          <linearLocation id="trk_a2_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_a2" keepsOrientation="true" posBegin="0.0" posEnd="400.0">
              <linearCoordinateBegin measure="0.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="400.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="400.0"/>
        </track>
        <track id="trk_line" type="mainTrack" mainDirection="both" infrastructureManagerRef="im_coast">
          <name language="en" name="Line"/>
          <linearLocation id="trk_line_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_a3" keepsOrientation="true" posBegin="0.0" posEnd="150.0" sequence="1">
              <linearCoordinateBegin measure="400.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="550.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l1" keepsOrientation="true" posBegin="0.0" posEnd="1200.0" sequence="2">
              <linearCoordinateBegin measure="550.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="1750.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l2" keepsOrientation="false" posBegin="900.0" posEnd="0.0" sequence="3">
              <linearCoordinateBegin measure="1750.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="2650.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_l3" keepsOrientation="true" posBegin="0.0" posEnd="1000.0" sequence="4">
              <linearCoordinateBegin measure="2700.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="3700.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_b1" keepsOrientation="true" posBegin="0.0" posEnd="200.0" sequence="5">
              <linearCoordinateBegin measure="3700.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="3900.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="3450.0"/>
        </track>
        <track id="trk_b1" type="mainTrack" mainDirection="both" infrastructureManagerRef="im_coast">
          <name language="en" name="1"/>
          <linearLocation id="trk_b1_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_b2" keepsOrientation="true" posBegin="0.0" posEnd="600.0" sequence="1">
              <linearCoordinateBegin measure="3900.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4500.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_b4" keepsOrientation="true" posBegin="0.0" posEnd="500.0" sequence="2">
              <linearCoordinateBegin measure="4500.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="5000.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="1100.0"/>
        </track>
        <track id="trk_b2" type="secondaryTrack" mainDirection="normal" infrastructureManagerRef="im_coast">
          <name language="en" name="2"/>
          <linearLocation id="trk_b2_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_b3" keepsOrientation="true" posBegin="0.0" posEnd="600.0">
              <linearCoordinateBegin measure="3900.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4500.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="600.0"/>
        </track>
        <track id="trk_b3" type="sidingTrack" mainDirection="both" infrastructureManagerRef="im_coast">
          <name language="en" name="3"/>
          <linearLocation id="trk_b3_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_b5" keepsOrientation="true" posBegin="0.0" posEnd="120.0" sequence="1">
              <linearCoordinateBegin measure="4500.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4620.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
            <associatedNetElement netElementRef="ne_b6" keepsOrientation="true" posBegin="0.0" posEnd="250.0" sequence="2">
              <linearCoordinateBegin measure="4620.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4870.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="370.0"/>
        </track>
        <track id="trk_b4" type="sidingTrack" mainDirection="both" infrastructureManagerRef="im_coast">
          <name language="en" name="4"/>
          <linearLocation id="trk_b4_lloc" applicationDirection="both">
            <associatedNetElement netElementRef="ne_b7" keepsOrientation="true" posBegin="0.0" posEnd="250.0">
              <linearCoordinateBegin measure="4620.0" positioningSystemRef="lps_coast"/>
              <linearCoordinateEnd measure="4870.0" positioningSystemRef="lps_coast"/>
            </associatedNetElement>
          </linearLocation>
          <length type="physical" value="250.0"/>
        </track>
      </tracks>
      <mileageChanges>
        <mileageChange id="mc_heath" type="gap" from="mc_heath_from" to="mc_heath_to">
          <spotLocation id="mc_heath_from" netElementRef="ne_l2" pos="0.0">
            <linearCoordinate measure="2650.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
          <spotLocation id="mc_heath_to" netElementRef="ne_l3" pos="0.0">
            <linearCoordinate measure="2700.0" positioningSystemRef="lps_coast"/>
          </spotLocation>
        </mileageChange>
      </mileageChanges>
    </functionalInfrastructure>
  </infrastructure>
  <interlocking>
    <assetsForInterlockings>
      <assetsForInterlocking id="afi_coast">
        <signalsIL>
          <signalIL id="sil_a1" function="exit">
            <refersTo ref="sig_a1"/>
          </signalIL>
          <signalIL id="sil_k1" function="block">
            <refersTo ref="sig_k1"/>
          </signalIL>
        </signalsIL>
        <routes>
          <route id="rte_a1_k1">
            <objectName language="en" name="A1 to K1"/>
            <routeEntry id="rte_a1_k1_entry">
              <refersTo ref="sil_a1"/>
            </routeEntry>
            <routeExit id="rte_a1_k1_exit">
              <refersTo ref="sil_k1"/>
            </routeExit>
          </route>
        </routes>
      </assetsForInterlocking>
    </assetsForInterlockings>
  </interlocking>
  <visualizations>
    <infrastructureVisualizations>
      <infrastructureVisualization id="vis_plan" positioningSystemRef="sps_plan">
        <spotElementProjection id="sep_ne_a1_1" refersToElement="ne_a1_ic1">
          <coordinate x="0.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_a1_2" refersToElement="ne_a1_ic2">
          <coordinate x="200.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_a2_1" refersToElement="ne_a2_ic1">
          <coordinate x="0.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_a2_2" refersToElement="ne_a2_ic2">
          <coordinate x="170.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_a2_3" refersToElement="ne_a2_ic3">
          <coordinate x="200.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_a3_1" refersToElement="ne_a3_ic1">
          <coordinate x="200.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_a3_2" refersToElement="ne_a3_ic2">
          <coordinate x="270.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_l1_1" refersToElement="ne_l1_ic1">
          <coordinate x="270.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_l1_2" refersToElement="ne_l1_ic2">
          <coordinate x="380.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_l2_1" refersToElement="ne_l2_ic1">
          <coordinate x="470.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_l2_2" refersToElement="ne_l2_ic2">
          <coordinate x="380.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_l3_1" refersToElement="ne_l3_ic1">
          <coordinate x="470.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_l3_2" refersToElement="ne_l3_ic2">
          <coordinate x="570.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b1_1" refersToElement="ne_b1_ic1">
          <coordinate x="570.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b1_2" refersToElement="ne_b1_ic2">
          <coordinate x="640.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b2_1" refersToElement="ne_b2_ic1">
          <coordinate x="640.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b2_2" refersToElement="ne_b2_ic2">
          <coordinate x="880.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b3_1" refersToElement="ne_b3_ic1">
          <coordinate x="640.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b3_2" refersToElement="ne_b3_ic2">
          <coordinate x="670.0" y="140.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b3_3" refersToElement="ne_b3_ic3">
          <coordinate x="850.0" y="140.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b3_4" refersToElement="ne_b3_ic4">
          <coordinate x="880.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b4_1" refersToElement="ne_b4_ic1">
          <coordinate x="880.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b4_2" refersToElement="ne_b4_ic2">
          <coordinate x="1060.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b5_1" refersToElement="ne_b5_ic1">
          <coordinate x="880.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b5_2" refersToElement="ne_b5_ic2">
          <coordinate x="910.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b5_3" refersToElement="ne_b5_ic3">
          <coordinate x="950.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b6_1" refersToElement="ne_b6_ic1">
          <coordinate x="950.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b6_2" refersToElement="ne_b6_ic2">
          <coordinate x="1040.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b7_1" refersToElement="ne_b7_ic1">
          <coordinate x="950.0" y="60.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b7_2" refersToElement="ne_b7_ic2">
          <coordinate x="980.0" y="20.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_b7_3" refersToElement="ne_b7_ic3">
          <coordinate x="1040.0" y="20.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_border_1" refersToElement="ne_border_ic1">
          <coordinate x="1060.0" y="100.0"/>
        </spotElementProjection>
        <spotElementProjection id="sep_ne_border_2" refersToElement="ne_border_ic2">
          <coordinate x="1060.0" y="100.0"/>
        </spotElementProjection>
      </infrastructureVisualization>
    </infrastructureVisualizations>
  </visualizations>
</railML>
