<?xml version="1.0" encoding="UTF-8"?>
<ebuCoreMain xmlns="urn:ebu:metadata-schema:ebuCore_2017"><coreMetadata><format><audioFormatExtended>
<audioProgramme audioProgrammeID="APR_1001" audioProgrammeName="Tom &amp; Co"><audioContentIDRef>ACO_1001</audioContentIDRef></audioProgramme>
<audioContent audioContentID="ACO_1001"><audioObjectIDRef>AO_1001</audioObjectIDRef></audioContent>
<audioObject audioObjectID="AO_1001" audioObjectName="Group"><gain>0.5</gain><audioObjectIDRef>AO_100a</audioObjectIDRef><audioObjectIDRef>AO_100B</audioObjectIDRef><audioObjectIDRef>AO_100c</audioObjectIDRef></audioObject>
<audioObject audioObjectID="AO_100A" audioObjectName="Fly" start="00:00:01.00000" duration="00:00:04.24000S48000"><audioPackFormatIDRef>AP_00031001</audioPackFormatIDRef><audioTrackUIDRef>ATU_00000001</audioTrackUIDRef></audioObject>
<audioObject audioObjectID="AO_100b" audioObjectName="Right"><audioPackFormatIDRef>AP_00010002</audioPackFormatIDRef><audioTrackUIDRef>ATU_00000000</audioTrackUIDRef><audioTrackUIDRef>ATU_00000002</audioTrackUIDRef></audioObject>
<audioObject audioObjectID="AO_100c" audioObjectName="Field"><audioTrackUIDRef>ATU_00000003</audioTrackUIDRef></audioObject>
<audioPackFormat audioPackFormatID="AP_00031001"><audioChannelFormatIDRef>AC_00031001</audioChannelFormatIDRef></audioPackFormat>
<audioPackFormat audioPackFormatID="AP_00041001"><normalization>N3D</normalization></audioPackFormat>
<audioChannelFormat audioChannelFormatID="AC_00031001">
<audioBlockFormat rtime="00:00:00.00000" duration="00:00:00.99999"><position coordinate="X">-1</position><position coordinate="Y">1</position></audioBlockFormat>
<audioBlockFormat rtime="00:00:01.00000" duration="00:00:01.00001"><position coordinate="X">1</position><position coordinate="Z">0.5</position><gain>0.5</gain><width>0.2</width></audioBlockFormat>
<audioBlockFormat rtime="00:00:02.00000" duration="00:00:01.00000"><position coordinate="azimuth">100</position><jumpPosition interpolationLength="0.25">1</jumpPosition></audioBlockFormat>
<audioBlockFormat rtime="00:00:04.00000" duration="00:00:09.00000"><position coordinate="elevation">20</position><gain gainUnit="dB">0</gain></audioBlockFormat>
</audioChannelFormat>
<audioChannelFormat audioChannelFormatID="AC_00041001"><audioBlockFormat><order>1</order><degree>1</degree></audioBlockFormat></audioChannelFormat>
<audioStreamFormat audioStreamFormatID="AS_00031001"><audioChannelFormatIDRef>AC_00031001</audioChannelFormatIDRef></audioStreamFormat>
<audioStreamFormat audioStreamFormatID="AS_00041001"><audioChannelFormatIDRef>AC_00041001</audioChannelFormatIDRef><audioTrackFormatIDRef>AT_00041001_01</audioTrackFormatIDRef></audioStreamFormat>
<audioTrackFormat audioTrackFormatID="AT_00031001_01"><audioStreamFormatIDRef>AS_00031001</audioStreamFormatIDRef></audioTrackFormat>
<audioTrackFormat audioTrackFormatID="AT_00041001_01"/>
</audioFormatExtended></format></coreMetadata></ebuCoreMain>
