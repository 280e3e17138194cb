<?xml version="1.0" encoding="UTF-8"?>
<!-- What a user unpacks, and runs with nothing but Java. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>archive</id>
  <formats><format>zip</format></formats>
  <files>
    <file><source>${project.build.directory}/sonde.jar</source></file>
    <file><source>../README.md</source></file>
    <file><source>../LICENSE</source></file>
  </files>
  <fileSets>
    <fileSet>
      <directory>src/main/bin</directory>
      <outputDirectory>bin</outputDirectory>
      <fileMode>0755</fileMode>
    </fileSet>
    <fileSet>
      <directory>..</directory>
      <outputDirectory>.</outputDirectory>
      <includes>
        <include>docs/**</include>
        <include>deploy/**</include>
        <include>examples/**</include>
      </includes>
      <excludes><exclude>**/*.run/**</exclude></excludes>
    </fileSet>
  </fileSets>
  <dependencySets>
    <dependencySet>
      <outputDirectory>lib</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
    </dependencySet>
  </dependencySets>
</assembly>
