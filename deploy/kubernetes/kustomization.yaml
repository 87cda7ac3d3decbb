# Needs a Secret named "serving" with SERVING_DATABASE, SERVING_ARTIFACTS and SERVING_ADMIN_TOKEN.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [server.yaml, worker.yaml]
images:
  # Set newName to where you pushed the image.
  - {name: serving, newName: serving, newTag: 0.1.0}
