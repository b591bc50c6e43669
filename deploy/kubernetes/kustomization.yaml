apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: srte
resources:
  - nats.yaml
  - topology.yaml
  - path.yaml
  - area.yaml
  - optimizer.yaml
  - analysis.yaml
  - admission.yaml
  - gateway.yaml
configMapGenerator:
  - name: nats
    files: [nats.conf]
images:
  # Replace with the name under which you pushed the image.
  - { name: srte, newName: srte, newTag: 0.1.0 }
