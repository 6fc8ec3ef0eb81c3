<?xml version="1.0" encoding="UTF-8"?>
<!-- A group document (TS 24.481) for "mcptt import", cut down to what a first call needs. -->
<group xmlns="urn:oma:xml:poc:list-service" xmlns:mcptt="urn:3gpp:ns:mcpttGroupInfo:1.0">
  <list-service uri="sip:fireground@fire.example">
    <display-name>Fireground</display-name>
    <list>
      <entry uri="sip:engine-1@fire.example">
        <mcptt:user-priority>3</mcptt:user-priority>
      </entry>
      <entry uri="sip:ladder-2@fire.example">
        <mcptt:user-priority>1</mcptt:user-priority>
      </entry>
    </list>
    <mcptt:on-network-invite-members>true</mcptt:on-network-invite-members>
    <mcptt:protect-media>false</mcptt:protect-media>
    <mcptt:protect-floor-control-signalling>false</mcptt:protect-floor-control-signalling>
  </list-service>
</group>
